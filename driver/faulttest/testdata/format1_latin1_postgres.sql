-- A PostgreSQL database of format 1 whose encoding is LATIN1. Its text is the bytes of UTF-8.
CREATE COLLATION public.sproc_ci (provider = icu, deterministic = false, locale = 'und-u-ks-level1');
CREATE TABLE public.dish (
    name character varying(20) NOT NULL COLLATE public.sproc_ci
);
COMMENT ON COLUMN public.dish.name IS 'mysql:{"type":"varchar(20)"}';
CREATE TABLE public.sproc_event (
    name character varying(191) NOT NULL COLLATE pg_catalog."C",
    occurrence character varying(191) NOT NULL COLLATE pg_catalog."C",
    last_executed character varying(191) NOT NULL COLLATE pg_catalog."C",
    last_error text NOT NULL
);
CREATE TABLE public.sproc_proc (
    db text NOT NULL,
    name text NOT NULL,
    type character varying(191) NOT NULL COLLATE pg_catalog."C",
    specific_name character varying(191) NOT NULL COLLATE pg_catalog."C",
    language text NOT NULL,
    sql_data_access text NOT NULL,
    is_deterministic text NOT NULL,
    security_type text NOT NULL,
    param_list text NOT NULL,
    returns text NOT NULL,
    body text NOT NULL,
    definer text NOT NULL,
    created text NOT NULL,
    modified text NOT NULL,
    sql_mode text NOT NULL,
    comment text NOT NULL,
    header text NOT NULL,
    dialect text NOT NULL,
    external_name text NOT NULL,
    creator text NOT NULL,
    grants text NOT NULL,
    trigger_table text NOT NULL,
    trigger_timing text NOT NULL,
    trigger_event text NOT NULL,
    trigger_order text NOT NULL,
    event_schedule text NOT NULL
);
CREATE TABLE public.sproc_version (
    id integer NOT NULL,
    format integer NOT NULL,
    token character varying(191) NOT NULL COLLATE pg_catalog."C"
);
INSERT INTO public.dish VALUES ('crème');
INSERT INTO public.dish VALUES ('щи');
INSERT INTO public.sproc_proc VALUES ('public', 'greeting', 'FUNCTION', 'greeting', 'SQL', 'CONTAINS SQL', 'NO', 'DEFINER', '', 'varchar(9)', 'RETURN ''ça va''', 'postgres', '2026-12-20 00:35:50', '2026-12-20 00:35:50', 'STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION', '', 'CREATE FUNCTION greeting() RETURNS VARCHAR(9) ', 'MYSQL', '', 'postgres', '', '', '', '', '0', '');
INSERT INTO public.sproc_version VALUES (1, 1, '6LTX4JPVMHR3N7RADQ2M5MO7VZ');
ALTER TABLE ONLY public.dish
    ADD CONSTRAINT dish_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.sproc_event
    ADD CONSTRAINT sproc_event_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.sproc_proc
    ADD CONSTRAINT sproc_proc_pkey PRIMARY KEY (type, specific_name);
ALTER TABLE ONLY public.sproc_version
    ADD CONSTRAINT sproc_version_pkey PRIMARY KEY (id);
