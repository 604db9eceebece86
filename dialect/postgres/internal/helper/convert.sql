-- Conversions between numbers, text and bytes.

-- Unlike GREATEST and LEAST, it keeps NULL.
CREATE FUNCTION sproc_clamp(value numeric, low numeric, high numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN greatest(low, least(value, high));

-- The same, with the warning of a number if the value was out of range.
CREATE FUNCTION sproc_clamp_warning(value numeric, low numeric, high numeric, number integer, storing boolean) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN value BETWEEN low AND high THEN value
	ELSE coalesce(sproc_warn(storing, number, 'Out of range value: ' || value::text)::numeric, sproc_clamp(value, low, high)) END;

-- The number that text starts with, or 0. Missing and extra are the errors to raise, if
-- not 0, for text without a number and for more text after one.
CREATE FUNCTION sproc_text_number(value text, missing integer, extra integer) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	parts text[] := regexp_match(value, $re$^[ \t-\r]*([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:[eE]([-+]?[0-9]+))?[ \t-\r]*(.?)$re$);
	fault integer := CASE WHEN parts IS NULL THEN missing WHEN parts[3] <> '' THEN extra ELSE 0 END;
BEGIN
	IF fault <> 0 THEN
		RAISE data_exception USING MESSAGE = format('sproc:%s:Incorrect number: %L', fault, left(value, 128));
	END IF;
	RETURN coalesce((parts[1] || 'e' || greatest(-999, least(coalesce(parts[2], '0')::numeric, 999)))::numeric, 0);
END $body$;

-- The integer that text starts with, within the ranges of BIGINT and BIGINT UNSIGNED.
CREATE FUNCTION sproc_text_integer(value text, storing boolean) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	parts text[] := regexp_match(value, $re$^[ \t-\r]*([-+]?[0-9]+)[ \t-\r]*(.?)$re$);
	n numeric := greatest(-9223372036854775808, least(coalesce(parts[1]::numeric, 0), 18446744073709551615));
BEGIN
	IF storing AND (parts IS NULL OR parts[2] <> '' OR n <> parts[1]::numeric) THEN
		RAISE data_exception USING MESSAGE = format('sproc:1292:Truncated incorrect INTEGER value: %L', left(value, 128));
	END IF;
	RETURN n;
END $body$;

-- The text from which the number of a JSON value is read.
CREATE FUNCTION sproc_json_numeral(value text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN btrim(value, '"') = 'true' THEN '1' WHEN value ~ $re$^"*[ \t-\r]*[-+]?\.?[0-9]$re$ THEN btrim(value, '"') ELSE '0' END;

-- Fault is the error to raise, if not 0, for a value beyond the range.
CREATE FUNCTION sproc_nearest_double(value numeric, fault integer) RETURNS float8
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN abs(value) < 2.4703282292062328e-324 THEN 0
	WHEN abs(value) < 1e308 THEN value::float8
	ELSE sproc_clamp_warning(value, -1.7976931348623158e308, 1.7976931348623158e308, fault, fault <> 0)::float8 END;

-- The decimal with the fewest digits that is read as the same double.
CREATE FUNCTION sproc_shortest_decimal(value float8) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT SET extra_float_digits = 1
RETURN value::text::numeric;

-- The decimal that a double is exactly.
CREATE FUNCTION sproc_exact_decimal(value float8) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	bits bigint := ('x' || encode(float8send(abs(value)), 'hex'))::bit(64)::bigint;
	exponent integer := greatest(bits >> 52, 1) - 1075;
	mantissa numeric := ((bits & (1::bigint << 52) - 1) + (least(bits >> 52, 1) << 52)) * sign(value)::integer;
BEGIN
	IF exponent >= 0 THEN
		RETURN mantissa * trunc(2::numeric ^ exponent);
	END IF;
	RETURN trim_scale((mantissa * trunc(5::numeric ^ -exponent) || 'e' || exponent)::numeric);
END $body$;

-- A double has an exponent only if it is very large or very small.
CREATE FUNCTION sproc_double_text(value float8) RETURNS text
LANGUAGE sql IMMUTABLE STRICT SET extra_float_digits = 1
RETURN CASE WHEN value = 0 OR abs(value) >= 1e-15 AND (abs(value) < 1e15 OR value <> trunc(value))
	THEN value::text::numeric::text ELSE replace(value::text, 'e+', 'e') END;

-- Halves go to the even side.
CREATE FUNCTION sproc_round_even(value numeric, digits integer) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN abs(value * ('1e' || digits::text)::numeric) % 2 = 0.5 THEN trunc(value, digits) ELSE round(value, digits) END;

-- The text of a double that shows a fixed number of decimals.
CREATE FUNCTION sproc_fixed_text(value float8, digits integer) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN abs(value) < 1e65 AND min_scale(sproc_shortest_decimal(value)) <= digits THEN round(sproc_shortest_decimal(value), digits)::text
	ELSE CASE WHEN value < 0 THEN '-' ELSE '' END || sproc_round_even(sproc_exact_decimal(abs(value)), digits)::text END;

-- Bytes as text, in which each run that is not UTF-8 becomes a question mark. Fault is
-- the error to raise instead, if not 0.
CREATE FUNCTION sproc_bytes_text(value bytea, fault integer) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
BEGIN
	RETURN convert_from(value, 'UTF8');
EXCEPTION WHEN character_not_in_repertoire THEN
	IF fault <> 0 AND position(decode('00', 'hex') IN value) = 0 THEN
		RAISE data_exception USING MESSAGE = format('sproc:%s:Invalid utf8mb4 character string: %L', fault, upper(encode(substr(value, 1, 32), 'hex')));
	END IF;
	RETURN convert_from(decode(regexp_replace((
		SELECT string_agg(coalesce(m[1], '?'), '' ORDER BY n) FROM regexp_matches(encode(value, 'hex'),
			'([0-7].|(?:c[2-f]|d.|e0[ab].|e[1-9a-cef][89ab].|ed[89].|(?:f0[9ab].|f[1-3][89ab].|f48.)[89ab].)[89ab].)|..', 'g') WITH ORDINALITY pieces (m, n)
	), '[?]+', '3f', 'g'), 'hex'), 'UTF8');
END $body$;

-- Bytes as text with one character for each, so that the functions of text can work on
-- them. Text cannot hold NUL, so U+0100 stands for it.
CREATE FUNCTION sproc_bytes_as_characters(value bytea) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
BEGIN
	value := value || ''::bytea; -- decompresses it once
	RETURN coalesce((SELECT string_agg(chr((get_byte(value, i) + 255) % 256 + 1), '' ORDER BY i) FROM generate_series(0, length(value) - 1) i), '');
END $body$;

CREATE FUNCTION sproc_characters_as_bytes(value text) RETURNS bytea
LANGUAGE sql IMMUTABLE STRICT
RETURN coalesce((SELECT string_agg(convert_to(piece, 'LATIN1'), decode('00', 'hex') ORDER BY n)
	FROM unnest(string_to_array(value, chr(256))) WITH ORDINALITY pieces (piece, n)), '');

-- Pads bytes to the length of a BINARY. It leaves longer ones to be refused or cut.
CREATE FUNCTION sproc_pad_binary(value bytea, width integer) RETURNS bytea
LANGUAGE sql IMMUTABLE STRICT
RETURN value || decode(repeat('00', width - length(value)), 'hex');

-- Text cut to the length in a CAST, with a warning.
CREATE FUNCTION sproc_cut(value text, width integer, storing boolean) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN length(value) <= width THEN value
	ELSE coalesce(sproc_warn(storing, 1292, 'Truncated incorrect CHAR(' || width::text || ') value: ' || quote_literal(value)), left(value, width)) END;

-- The member of an ENUM that text was found to equal, or else whose number it spells.
CREATE FUNCTION sproc_member(members text[], place integer, value text, name text) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN CASE WHEN value IS NOT NULL THEN coalesce(members[place], members[substring(value FROM '^ *0*([0-9]{1,5}) *$')::integer],
	sproc_warn(true, 1265, 'Data truncated for column ' || quote_literal(name) || ' at row 1')) END;

-- The members of a SET that text lists, or whose bits it spells as a number. Keys are the
-- members in the form in which the text is given, to be compared exactly.
CREATE FUNCTION sproc_set(members text, keys text, value text, name text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	known text[] := string_to_array(keys, ',');
	listed text[] := string_to_array(regexp_replace(value, ' +(?=,|$)', '', 'g'), ',');
	bits numeric := CASE WHEN NOT listed && known THEN substring(value FROM '^ *([0-9]+) *$')::numeric END;
BEGIN
	IF NOT coalesce(bits < 2::numeric ^ cardinality(known), value = '' OR listed <@ known AND listed <> '{}') THEN
		RAISE data_exception USING MESSAGE = format('sproc:1265:Data truncated for column %L at row 1', name);
	END IF;
	RETURN array_to_string(ARRAY(SELECT member FROM unnest(string_to_array(members, ',')) WITH ORDINALITY m (member, n)
		WHERE known[n] = ANY (listed) OR div(bits, 2::numeric ^ (n - 1)) % 2 = 1 ORDER BY n), ',');
END $body$;

CREATE FUNCTION sproc_year(value numeric, name text) RETURNS integer
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN value = 0 OR value BETWEEN 1901 AND 2155 THEN value WHEN value BETWEEN 1 AND 69 THEN value + 2000 WHEN value BETWEEN 70 AND 99 THEN value + 1900
	ELSE sproc_warn(true, 1264, 'Out of range value for column ' || quote_literal(name) || ' at row 1')::numeric END;

-- A double as a column with a fixed number of digits holds it.
CREATE FUNCTION sproc_fixed_double(value float8, digits integer, decimals integer, name text) RETURNS float8
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	unit float8 := ('1e' || decimals)::float8;
BEGIN
	value := floor(value) + round((value - floor(value)) * unit) / unit;
	IF abs(value) > ('1e' || digits - decimals)::float8 - 1 / unit THEN
		RAISE data_exception USING MESSAGE = format('sproc:1264:Out of range value for column %L at row 1', name);
	END IF;
	RETURN value;
END $body$;

-- The whole characters within a number of bytes.
CREATE FUNCTION sproc_cut_bytes(value text, size integer) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
BEGIN
	WHILE octet_length(value) > size LOOP
		value := left(value, -greatest((octet_length(value) - size) / 4, 1));
	END LOOP;
	RETURN value;
END $body$;
