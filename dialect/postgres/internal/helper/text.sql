-- Fails if a result would be larger than any value may be. One that no server could return
-- is NULL with a warning.
CREATE FUNCTION sproc_fits(size bigint, storing boolean) RETURNS boolean
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN size <= 67108864 THEN true ELSE sproc_warn(storing OR size <= 1073741824, 1301, 'Result was larger than 67108864 bytes')::boolean END;

CREATE FUNCTION sproc_substring(value text, start integer, count integer) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN left(CASE WHEN start > 0 THEN substr(value, start) WHEN -start <= length(value) THEN right(value, -start) ELSE '' END, greatest(count, 0));

CREATE FUNCTION sproc_right(value text, count integer) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN right(value, greatest(count, 0));

CREATE FUNCTION sproc_substring_index(value text, delimiter text, count integer) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	pieces text[] := string_to_array(value, delimiter);
BEGIN
	RETURN CASE WHEN delimiter = '' THEN ''
		ELSE array_to_string(CASE WHEN count < 0 THEN pieces[cardinality(pieces) + count + 1:] ELSE pieces[:count] END, delimiter) END;
END $body$;

CREATE FUNCTION sproc_insert(value text, start integer, count integer, inserted text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN start NOT BETWEEN 1 AND length(value) THEN value
	ELSE overlay(value PLACING inserted FROM start FOR CASE WHEN count BETWEEN 0 AND length(value) THEN count ELSE length(value) END) END;

CREATE FUNCTION sproc_repeat(value text, count integer, storing boolean) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN value = '' THEN '' WHEN sproc_fits(octet_length(value)::bigint * count, storing) THEN repeat(value, count) END;

CREATE FUNCTION sproc_pad(value text, width integer, filler text, leftwards boolean, storing boolean) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN width < 0 OR filler = '' AND width > length(value) THEN NULL
	WHEN sproc_fits(width, storing) THEN CASE WHEN leftwards THEN lpad(value, width, filler) ELSE rpad(value, width, filler) END END;

-- PostgreSQL trims a set of characters, and MySQL a sequence.
CREATE FUNCTION sproc_trim(value text, affix text, at_start boolean, at_end boolean) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
BEGIN
	WHILE at_start AND affix <> '' AND starts_with(value, affix) LOOP
		value := substr(value, length(affix) + 1);
	END LOOP;
	WHILE at_end AND affix <> '' AND right(value, length(affix)) = affix LOOP
		value := left(value, -length(affix));
	END LOOP;
	RETURN value;
END $body$;

-- A match has the weights of the needle, and as many bytes.
CREATE FUNCTION sproc_locate(needle text, haystack text, needle_weights text, weights text, start integer) RETURNS integer
LANGUAGE sql IMMUTABLE STRICT
RETURN (SELECT coalesce(min(i), 0) FROM generate_series(greatest(start, 1), greatest(length(haystack), 1)) AS i
	WHERE start >= 1 AND substr(weights, i, length(needle)) = needle_weights AND octet_length(substr(haystack, i, length(needle))) = octet_length(needle));

CREATE FUNCTION sproc_find_in_set(wanted text, list text) RETURNS integer
LANGUAGE sql IMMUTABLE STRICT
RETURN coalesce(array_position(string_to_array(list, ','), wanted), 0);

-- The number whose big-endian bytes these are.
CREATE FUNCTION sproc_ord(value bytea) RETURNS bigint
LANGUAGE sql IMMUTABLE STRICT
RETURN ('x' || lpad(encode(value, 'hex'), 16, '0'))::bit(64)::bigint;

-- The bytes of one argument of CHAR.
CREATE FUNCTION sproc_char(code bigint) RETURNS bytea
LANGUAGE sql IMMUTABLE
RETURN decode(coalesce(regexp_replace(lpad(to_hex(code & 4294967295), 8, '0'), '^(00){1,3}', ''), ''), 'hex');

CREATE FUNCTION sproc_quote(value text) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN coalesce('''' || replace(replace(replace(value, $$\$$, $$\\$$), '''', $$\'$$), chr(26), $$\Z$$) || '''', 'NULL');

CREATE FUNCTION sproc_make_set(bits bigint, members text[]) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN array_to_string(ARRAY(SELECT member FROM unnest(members[:64]) WITH ORDINALITY m (member, n) WHERE (bits >> n::integer - 1) & 1 = 1 ORDER BY n), ',');

CREATE FUNCTION sproc_export_set(bits bigint, set_mark text, clear_mark text, separator text, count integer) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN array_to_string(ARRAY(SELECT CASE (bits >> n) & 1 WHEN 1 THEN set_mark ELSE clear_mark END
	FROM generate_series(0, CASE WHEN count BETWEEN 0 AND 64 THEN count - 1 ELSE 63 END) n ORDER BY n), separator);

CREATE FUNCTION sproc_soundex(value text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	letters text := upper(regexp_replace(value, $re$[\x01-@[-`{-\xbf]$re$, '', 'g') COLLATE "C");
	codes text := translate(letters, 'ABCDEFGHIJKLMNOPQRSTUVWXYZ', '01230120022455012623010202');
	sound text := left(letters, 1) || substr(regexp_replace(
		left(codes, 1) || regexp_replace(substr(codes, 2), '[^1-6]', '', 'g'), $re$(.)\1+$re$, $re$\1$re$, 'g'), 2);
BEGIN
	RETURN CASE sound WHEN '' THEN '' ELSE rpad(sound, greatest(length(sound), 4), '0') END;
END $body$;
