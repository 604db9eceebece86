-- A PostgreSQL database with text columns of format 1. Every release must open it as it is.
CREATE COLLATION public.sproc_ci (provider = icu, deterministic = false, locale = 'und-u-ks-level1');
CREATE TABLE public.clash (
    word character varying(9) NOT NULL COLLATE public.sproc_ci
);
COMMENT ON COLUMN public.clash.word IS 'mysql:{"type":"varchar(9)"}';
CREATE TABLE public.currency (
    code character varying(3) NOT NULL COLLATE public.sproc_ci
);
COMMENT ON COLUMN public.currency.code IS 'mysql:{"type":"char(3)"}';
CREATE TABLE public.lamp (
    state character varying(9) COLLATE public.sproc_ci,
    CONSTRAINT "CONSTRAINT_1" CHECK (((rtrim((state)::text) COLLATE public.sproc_ci) = ANY (ARRAY[('on'::text COLLATE public.sproc_ci), ('off'::text COLLATE public.sproc_ci)])))
);
COMMENT ON COLUMN public.lamp.state IS 'mysql:{"type":"varchar(9)"}';
CREATE TABLE public.price (
    code character varying(3) COLLATE public.sproc_ci
);
COMMENT ON COLUMN public.price.code IS 'mysql:{"type":"char(3)"}';
CREATE TABLE public.shelf (
    id integer NOT NULL,
    label character varying(20) NOT NULL COLLATE public.sproc_ci,
    code character varying(9) COLLATE pg_catalog."C"
);
COMMENT ON COLUMN public.shelf.id IS 'mysql:{"type":"int","auto_increment":true}';
COMMENT ON COLUMN public.shelf.label IS 'mysql:{"type":"varchar(20)"}';
COMMENT ON COLUMN public.shelf.code IS 'mysql:{"type":"varchar(9) collate utf8mb4_bin"}';
CREATE SEQUENCE public."shelf.id_seq"
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."shelf.id_seq" OWNED BY public.shelf.id;
ALTER TABLE ONLY public.shelf ALTER COLUMN id SET DEFAULT nextval('public."shelf.id_seq"'::regclass);
INSERT INTO public.clash VALUES ('halt');
INSERT INTO public.clash VALUES ('halt ');
INSERT INTO public.currency VALUES ('USD');
INSERT INTO public.lamp VALUES ('ON');
INSERT INTO public.price VALUES ('usd');
INSERT INTO public.shelf VALUES (1, 'Crème', 'a ');
INSERT INTO public.shelf VALUES (2, 'b_x', 'A');
INSERT INTO public.shelf VALUES (3, 'bay', NULL);
SELECT pg_catalog.setval('public."shelf.id_seq"', 3, true);
ALTER TABLE ONLY public.clash
    ADD CONSTRAINT clash_pkey PRIMARY KEY (word);
ALTER TABLE ONLY public.currency
    ADD CONSTRAINT currency_pkey PRIMARY KEY (code);
ALTER TABLE ONLY public.shelf
    ADD CONSTRAINT shelf_pkey PRIMARY KEY (id);
CREATE INDEX "price.code" ON public.price USING btree (code);
CREATE INDEX "shelf.code" ON public.shelf USING btree (code);
CREATE UNIQUE INDEX "shelf.label" ON public.shelf USING btree (label);
ALTER TABLE ONLY public.price
    ADD CONSTRAINT price_ibfk_1 FOREIGN KEY (code) REFERENCES public.currency(code) ON UPDATE RESTRICT ON DELETE CASCADE;
