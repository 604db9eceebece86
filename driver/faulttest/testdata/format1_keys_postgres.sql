-- A PostgreSQL database with foreign keys and long names of format 1. Every release must open it as it is.
CREATE SCHEMA "архив_остатков_по_всем_складам_сет";
CREATE COLLATION public.sproc_ci (provider = icu, deterministic = false, locale = 'und-u-ks-level1');
CREATE TABLE public.booking (
    id integer NOT NULL,
    room integer
);
COMMENT ON COLUMN public.booking.id IS 'mysql:{"type":"int"}';
COMMENT ON COLUMN public.booking.room IS 'mysql:{"type":"int"}';
CREATE TABLE public.land (
    code character varying(9) NOT NULL COLLATE public.sproc_ci,
    site text COLLATE public.sproc_ci,
    hits integer,
    CONSTRAINT "length:site" CHECK ((octet_length(site) <= 65535))
);
COMMENT ON COLUMN public.land.code IS 'mysql:{"type":"varchar(9)"}';
COMMENT ON COLUMN public.land.site IS 'mysql:{"type":"text"}';
COMMENT ON COLUMN public.land.hits IS 'mysql:{"type":"int"}';
CREATE TABLE public.photo (
    lens integer
);
COMMENT ON COLUMN public.photo.lens IS 'mysql:{"type":"int"}';
CREATE TABLE public.slot (
    room integer NOT NULL,
    hour integer NOT NULL
);
COMMENT ON COLUMN public.slot.room IS 'mysql:{"type":"int"}';
COMMENT ON COLUMN public.slot.hour IS 'mysql:{"type":"int"}';
CREATE TABLE public.town (
    land character varying(9) COLLATE public.sproc_ci
);
COMMENT ON COLUMN public.town.land IS 'mysql:{"type":"varchar(9)"}';
CREATE TABLE public."сводка_остатков_по_всем_складам_се" (
    id integer NOT NULL,
    a_column_whose_name_fits_but_not_with_the_kind_of_its_rule_ smallint,
    CONSTRAINT "range:a_column_whose_name_fits_but_not_with_the_kind_of_its_rul" CHECK (((a_column_whose_name_fits_but_not_with_the_kind_of_its_rule_ >= '-128'::integer) AND (a_column_whose_name_fits_but_not_with_the_kind_of_its_rule_ <= 127)))
);
COMMENT ON COLUMN public."сводка_остатков_по_всем_складам_се".id IS 'mysql:{"type":"int"}';
COMMENT ON COLUMN public."сводка_остатков_по_всем_складам_се".a_column_whose_name_fits_but_not_with_the_kind_of_its_rule_ IS 'mysql:{"type":"tinyint"}';
CREATE TABLE "архив_остатков_по_всем_складам_сет".kept (
    n bigint NOT NULL
);
COMMENT ON COLUMN "архив_остатков_по_всем_складам_сет".kept.n IS 'mysql:{"type":"bigint"}';
INSERT INTO public.booking VALUES (10, 1);
INSERT INTO public.booking VALUES (20, 2);
INSERT INTO public.land VALUES ('peru', 'abcd', 1);
INSERT INTO public.land VALUES ('mali', NULL, 1);
INSERT INTO public.slot VALUES (1, 9);
INSERT INTO public.slot VALUES (2, 9);
INSERT INTO public.town VALUES ('PERU');
INSERT INTO public.town VALUES ('Mali');
INSERT INTO public."сводка_остатков_по_всем_складам_се" VALUES (1, 1);
INSERT INTO "архив_остатков_по_всем_складам_сет".kept VALUES (7);
ALTER TABLE public.booking
    ADD CONSTRAINT booking_ibfk_1 CHECK (true) NOT VALID;
COMMENT ON CONSTRAINT booking_ibfk_1 ON public.booking IS 'mysql:{"restore":"FOREIGN KEY (\"room\") REFERENCES \"public\".\"slot\" (\"room\") ON DELETE CASCADE ON UPDATE RESTRICT"}';
ALTER TABLE ONLY public.booking
    ADD CONSTRAINT booking_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.land
    ADD CONSTRAINT land_pkey PRIMARY KEY (code);
ALTER TABLE public.photo
    ADD CONSTRAINT photo_ibfk_1 CHECK (true) NOT VALID;
COMMENT ON CONSTRAINT photo_ibfk_1 ON public.photo IS 'mysql:{"restore":"FOREIGN KEY (\"lens\") REFERENCES \"public\".\"lens\" (\"id\") ON DELETE RESTRICT ON UPDATE RESTRICT"}';
ALTER TABLE ONLY public.slot
    ADD CONSTRAINT slot_pkey PRIMARY KEY (room, hour);
ALTER TABLE ONLY public."сводка_остатков_по_всем_складам_се"
    ADD CONSTRAINT "сводка_остатков_по_всем_складам_pkey" PRIMARY KEY (id);
CREATE INDEX "booking.room" ON public.booking USING btree (room);
CREATE UNIQUE INDEX "land.site" ON public.land USING btree (substr(site, 1, 3));
CREATE INDEX "photo.lens" ON public.photo USING btree (lens);
CREATE INDEX "town.land" ON public.town USING btree (land);
ALTER TABLE ONLY public.town
    ADD CONSTRAINT town_ibfk_1 FOREIGN KEY (land) REFERENCES public.land(code) ON UPDATE RESTRICT ON DELETE CASCADE;
