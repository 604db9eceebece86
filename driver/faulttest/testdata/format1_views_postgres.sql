-- A PostgreSQL database with views and an ON UPDATE column of format 1. Every release must open it as it is.
CREATE COLLATION public.sproc_ci (provider = icu, deterministic = false, locale = 'und-u-ks-level1');
CREATE TABLE public.part (
    id integer NOT NULL,
    cost numeric(6,2),
    kind text COLLATE public.sproc_ci,
    touched timestamp(0) without time zone,
    CONSTRAINT "member:kind" CHECK (((kind COLLATE "C") = ANY (ARRAY[''::text, 'nut'::text, 'bolt'::text])))
);
COMMENT ON COLUMN public.part.id IS 'mysql:{"type":"int","auto_increment":true}';
COMMENT ON COLUMN public.part.cost IS 'mysql:{"type":"decimal(6,2)"}';
COMMENT ON COLUMN public.part.kind IS 'mysql:{"type":"enum(''nut'',''bolt'')"}';
COMMENT ON COLUMN public.part.touched IS 'mysql:{"type":"timestamp","on_update_now":true}';
CREATE VIEW public.cheap AS
 SELECT part.id,
    part.cost,
    part.kind
   FROM public.part part
  WHERE (part.cost < (5)::numeric)
  WITH CASCADED CHECK OPTION;
COMMENT ON COLUMN public.cheap.id IS 'mysql:{"type":"int"}';
COMMENT ON COLUMN public.cheap.cost IS 'mysql:{"type":"decimal(6,2)"}';
COMMENT ON COLUMN public.cheap.kind IS 'mysql:{"type":"enum(''nut'',''bolt'')"}';
CREATE SEQUENCE public."part.id_seq"
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."part.id_seq" OWNED BY public.part.id;
CREATE VIEW public.summary AS
 SELECT q.column1 AS total,
    q.column2 AS nothing
   FROM ( SELECT sum(((cheap.cost)::numeric * (2)::numeric)) AS column1,
            NULL::text AS column2,
            count(*) AS column3
           FROM public.cheap cheap) q;
COMMENT ON COLUMN public.summary.total IS 'mysql:{"type":"decimal(29,2)"}';
COMMENT ON COLUMN public.summary.nothing IS 'mysql:{"type":"binary(0)"}';
ALTER TABLE ONLY public.part ALTER COLUMN id SET DEFAULT nextval('public."part.id_seq"'::regclass);
INSERT INTO public.part VALUES (1, 1.25, 'bolt', NULL);
INSERT INTO public.part VALUES (2, 8.00, 'nut', NULL);
SELECT pg_catalog.setval('public."part.id_seq"', 2, true);
ALTER TABLE ONLY public.part
    ADD CONSTRAINT part_pkey PRIMARY KEY (id);
