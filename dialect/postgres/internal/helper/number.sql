CREATE FUNCTION sproc_pow(x float8, y float8) RETURNS float8
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
BEGIN
	RETURN power(x, y);
EXCEPTION WHEN data_exception THEN
	IF SQLSTATE = '22003' AND (abs(x) < 1) = (y > 0) THEN
		RETURN 0;
	END IF;
	RAISE data_exception USING MESSAGE = 'sproc:1690:DOUBLE value is out of range in ''pow()''';
END $body$;

CREATE FUNCTION sproc_exp(x float8) RETURNS float8
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN x < -745.1332191019411 THEN 0 ELSE exp(x) END;

CREATE FUNCTION sproc_sqrt(x float8) RETURNS float8
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN x >= 0 THEN sqrt(x) END;

CREATE FUNCTION sproc_cot(x float8) RETURNS float8
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN x = 0 THEN sproc_warn(true, 1690, 'DOUBLE value is out of range in ''cot()''')::float8 ELSE 1 / tan(x) END;

-- The argument of a logarithm if it has one, and otherwise NULL with a warning.
CREATE FUNCTION sproc_positive(x float8, storing boolean) RETURNS float8
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN x > 0 THEN x ELSE sproc_warn(storing, 1365, 'Division by 0')::float8 END;

CREATE FUNCTION sproc_log(base float8, x float8, storing boolean) RETURNS float8
LANGUAGE sql IMMUTABLE STRICT
RETURN ln(sproc_positive(x, storing)) / ln(sproc_positive(CASE base WHEN 1 THEN 0 ELSE base END, storing));

-- The argument of ASIN or ACOS if it has one.
CREATE FUNCTION sproc_sine(x float8) RETURNS float8
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN abs(x) <= 1 THEN x END;

-- A divisor, or NULL with a warning.
CREATE FUNCTION sproc_divisor(x numeric, storing boolean) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN x <> 0 THEN x ELSE sproc_warn(storing, 1365, 'Division by 0')::numeric END;

CREATE FUNCTION sproc_remainder(x numeric, y numeric, storing boolean) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN x % sproc_divisor(y, storing);

-- A number within the range of exact arithmetic, with a warning if it was beyond.
CREATE FUNCTION sproc_decimal(x numeric, storing boolean) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN abs(x) < 1e81 THEN x ELSE sproc_clamp_warning(x, 1 - 1e65, 1e65 - 1, 1916, storing) END;

CREATE FUNCTION sproc_quotient(x numeric, y numeric, storing boolean) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN div(x, sproc_divisor(y, storing));

-- ROUND or TRUNCATE of a double, with the same steps in floating point as MySQL's.
CREATE FUNCTION sproc_round_double(x float8, digits integer, truncates boolean) RETURNS float8
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	unit float8 := ('1e' || least(abs(digits), 308))::float8;
BEGIN
	IF digits < -308 OR digits < 0 AND abs(x) < 1 THEN
		RETURN 0;
	ELSIF digits < 0 THEN
		RETURN CASE WHEN truncates THEN trunc(x / unit) ELSE round(x / unit) END * unit;
	ELSIF digits > 308 OR abs(x) > 1.7976931348623157e308 / unit THEN
		RETURN x;
	END IF;
	RETURN CASE WHEN truncates THEN trunc(x * unit) ELSE round(x * unit) END / unit;
END $body$;

-- The 64 bits of an integer that may be unsigned.
CREATE FUNCTION sproc_bits(n numeric) RETURNS bigint
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN n > 9223372036854775807 THEN n - 18446744073709551616 ELSE n END;

-- The reverse.
CREATE FUNCTION sproc_unsigned(bits bigint) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN bits < 0 THEN bits + 18446744073709551616 ELSE bits END;

CREATE FUNCTION sproc_shift_bits(bits bigint, count integer, leftwards boolean) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN count NOT BETWEEN 0 AND 63 THEN 0
	ELSE sproc_unsigned((CASE WHEN leftwards THEN bits::bit(64) << count ELSE bits::bit(64) >> count END)::bigint) END;

-- A negative base makes the number signed. What is out of range stays at its edge.
CREATE FUNCTION sproc_conv(value text, from_base integer, to_base integer) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	alphabet CONSTANT text := '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ';
	wrap CONSTANT numeric := 18446744073709551616;
	parts text[] := regexp_match(upper(value COLLATE "C"), $re$^[ \t-\r]*([-+]?)0*([0-9A-Z]{0,65})$re$);
	n numeric := 0;
	digit integer;
	sign text := '';
	digits text := '';
BEGIN
	IF value = '' OR abs(from_base) NOT BETWEEN 2 AND 36 OR abs(to_base) NOT BETWEEN 2 AND 36 THEN
		RETURN NULL;
	END IF;
	FOR i IN 1..length(parts[2]) LOOP
		digit := strpos(alphabet, substr(parts[2], i, 1)) - 1;
		EXIT WHEN digit >= abs(from_base);
		n := n * abs(from_base) + digit;
	END LOOP;
	n := (wrap + CASE
		WHEN from_base < 0 AND parts[1] = '-' THEN -least(n, 9223372036854775808)
		WHEN from_base < 0 THEN least(n, 9223372036854775807)
		WHEN n >= wrap THEN -1
		WHEN parts[1] = '-' THEN -n ELSE n END) % wrap;
	IF to_base < 0 AND n > 9223372036854775807 THEN
		sign := '-';
		n := wrap - n;
	END IF;
	LOOP
		digits := substr(alphabet, (n % abs(to_base))::integer + 1, 1) || digits;
		n := div(n, abs(to_base));
		EXIT WHEN n = 0;
	END LOOP;
	RETURN sign || digits;
END $body$;

-- The text of a number, with a locale's marks between groups of digits and before the fraction.
CREATE FUNCTION sproc_punctuate(numeral text, separator text, point text, width integer) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN regexp_replace(split_part(numeral, '.', 1), '[0-9](?=(?:[0-9]{' || width::text || '})*[0-9]{3}$)', $re$\&$re$ || separator, 'g')
	|| coalesce(point || nullif(split_part(numeral, '.', 2), ''), '');

CREATE FUNCTION sproc_format_double(x float8, digits integer) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN round(sproc_shortest_decimal(sproc_round_double(x, digits, false)), digits)::text;
