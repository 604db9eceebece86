-- A PostgreSQL database with a catalog of format 1. Every release must open it as it is.
CREATE COLLATION public.sproc_ci (provider = icu, deterministic = false, locale = 'und-u-ks-level1');
CREATE TABLE public.item (
    id bigint NOT NULL,
    name character varying(20) NOT NULL COLLATE public.sproc_ci,
    size text DEFAULT 'large'::text NOT NULL COLLATE public.sproc_ci,
    price numeric(6,2) NOT NULL,
    stocked smallint DEFAULT '1'::smallint NOT NULL,
    added timestamp(3) without time zone,
    CONSTRAINT "member:size" CHECK (((size COLLATE "C") = ANY (ARRAY['small'::text, 'large'::text]))),
    CONSTRAINT "range:id" CHECK (((id >= 0) AND (id <= '4294967295'::bigint))),
    CONSTRAINT "range:stocked" CHECK (((stocked >= '-128'::integer) AND (stocked <= 127)))
);
COMMENT ON COLUMN public.item.id IS 'mysql:{"type":"int unsigned","auto_increment":true}';
COMMENT ON COLUMN public.item.name IS 'mysql:{"type":"varchar(20)"}';
COMMENT ON COLUMN public.item.size IS 'mysql:{"type":"enum(''small'',''large'')"}';
COMMENT ON COLUMN public.item.price IS 'mysql:{"type":"decimal(6,2)"}';
COMMENT ON COLUMN public.item.stocked IS 'mysql:{"type":"tinyint(1)"}';
COMMENT ON COLUMN public.item.added IS 'mysql:{"type":"datetime(3)"}';
CREATE SEQUENCE public."item.id_seq"
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."item.id_seq" OWNED BY public.item.id;
CREATE TABLE public.log (
    id integer NOT NULL,
    note character varying(40) COLLATE public.sproc_ci
);
COMMENT ON COLUMN public.log.id IS 'mysql:{"type":"int","auto_increment":true}';
COMMENT ON COLUMN public.log.note IS 'mysql:{"type":"varchar(40)"}';
CREATE SEQUENCE public."log.id_seq"
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."log.id_seq" OWNED BY public.log.id;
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
ALTER TABLE ONLY public.item ALTER COLUMN id SET DEFAULT nextval('public."item.id_seq"'::regclass);
ALTER TABLE ONLY public.log ALTER COLUMN id SET DEFAULT nextval('public."log.id_seq"'::regclass);
INSERT INTO public.item VALUES (1, 'Ink', 'small', 2.50, 1, '2024-02-29 12:00:00.125');
INSERT INTO public.log VALUES (1, 'first Ink');
INSERT INTO public.log VALUES (2, 'second Ink');
INSERT INTO public.sproc_event VALUES ('tidy', '', '', '');
INSERT INTO public.sproc_proc VALUES ('public', 'gross', 'FUNCTION', 'gross', 'SQL', 'CONTAINS SQL', 'YES', 'DEFINER', 'net DECIMAL(6,2)', 'decimal(6,2)', 'RETURN net * 1.2', 'deployer@%', '2026-12-18 03:42:42', '2026-12-18 03:42:42', 'STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION', '', 'CREATE FUNCTION gross(net DECIMAL(6,2)) RETURNS DECIMAL(6,2) DETERMINISTIC SQL SECURITY DEFINER ', 'MYSQL', '', 'deployer', '', '', '', '', '0', '');
INSERT INTO public.sproc_proc VALUES ('public', 'add_item', 'PROCEDURE', 'add_item', 'SQL', 'CONTAINS SQL', 'NO', 'INVOKER', 'item_name VARCHAR(20), item_price DECIMAL(6,2), OUT item_id INT', '', 'BEGIN
  INSERT INTO item (name, price) VALUES (item_name, item_price);
  SET item_id = LAST_INSERT_ID();
END', 'deployer@%', '2026-12-18 03:42:42', '2026-12-18 03:42:42', 'STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION', 'Adds one item', 'CREATE PROCEDURE add_item(item_name VARCHAR(20), item_price DECIMAL(6,2), OUT item_id INT) SQL SECURITY INVOKER COMMENT ''Adds one item''
', 'MYSQL', '', 'deployer', '', '', '', '', '0', '');
INSERT INTO public.sproc_proc VALUES ('public', 'log_second', 'TRIGGER', 'log_second', 'SQL', 'CONTAINS SQL', 'NO', 'DEFINER', '', '', 'INSERT INTO log (note) VALUES (CONCAT(''second '', NEW.name))', 'deployer@%', '2026-12-18 03:42:42', '2026-12-18 03:42:42', 'STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION', '', 'CREATE TRIGGER log_second AFTER INSERT ON item FOR EACH ROW ', 'MYSQL', '', 'deployer', '', 'item', 'AFTER', 'INSERT', '2', '');
INSERT INTO public.sproc_proc VALUES ('public', 'log_first', 'TRIGGER', 'log_first', 'SQL', 'CONTAINS SQL', 'NO', 'DEFINER', '', '', 'INSERT INTO log (note) VALUES (CONCAT(''first '', NEW.name))', 'deployer@%', '2026-12-18 03:42:42', '2026-12-18 03:42:42', 'STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION', '', 'CREATE TRIGGER log_first AFTER INSERT ON item FOR EACH ROW PRECEDES log_second ', 'MYSQL', '', 'deployer', '', 'item', 'AFTER', 'INSERT', '1', '');
INSERT INTO public.sproc_proc VALUES ('public', 'tidy', 'EVENT', 'tidy', 'SQL', 'CONTAINS SQL', 'NO', 'DEFINER', '', '', 'DELETE FROM log', 'deployer@%', '2026-12-18 03:42:42', '2026-12-18 03:42:42', 'STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION', '', 'CREATE EVENT tidy ON SCHEDULE EVERY 1 DAY STARTS ''2030-01-01 00:00:00'' ON COMPLETION PRESERVE DO ', 'MYSQL', '', 'deployer', '', '', '', '', '0', '{"starts":"2030-01-01T00:00:00Z","every":"1","unit":"DAY","time_zone":"+00:00","preserve":true,"since":"2026-12-18T03:42:42Z"}');
INSERT INTO public.sproc_proc VALUES ('public', 'guarded', 'PROCEDURE', 'guarded', 'SQL', 'CONTAINS SQL', 'NO', 'DEFINER', '', '', 'SELECT 1', 'deployer@%', '2026-12-18 03:42:42', '2026-12-18 03:42:42', 'STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION', '', 'CREATE PROCEDURE guarded() ', 'MYSQL', '', 'deployer', '[{"privilege":"EXECUTE","user":"auditor"}]', '', '', '', '0', '');
INSERT INTO public.sproc_proc VALUES ('public', 'piped', 'PROCEDURE', 'piped', 'SQL', 'CONTAINS SQL', 'NO', 'DEFINER', '', '', 'SELECT ''it''''s '' || ''é''', 'deployer@%', '2026-12-18 03:42:43', '2026-12-18 03:42:43', 'PIPES_AS_CONCAT', '', 'CREATE PROCEDURE piped() ', 'MYSQL', '', 'deployer', '', '', '', '', '0', '');
INSERT INTO public.sproc_version VALUES (1, 1, 'OABTMBKKARPZTXSNI7ZNSS3QOT');
SELECT pg_catalog.setval('public."item.id_seq"', 1, true);
SELECT pg_catalog.setval('public."log.id_seq"', 2, true);
ALTER TABLE ONLY public.item
    ADD CONSTRAINT item_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.log
    ADD CONSTRAINT log_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.sproc_event
    ADD CONSTRAINT sproc_event_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.sproc_proc
    ADD CONSTRAINT sproc_proc_pkey PRIMARY KEY (type, specific_name);
ALTER TABLE ONLY public.sproc_version
    ADD CONSTRAINT sproc_version_pkey PRIMARY KEY (id);
CREATE UNIQUE INDEX "item.name" ON public.item USING btree (name);
