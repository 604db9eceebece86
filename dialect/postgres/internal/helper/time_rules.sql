-- These serve the rules for times in which MySQL 8 differs from MariaDB.

-- The moment that is rounded to some digits of a second, or NULL with a warning beyond the calendar.
CREATE FUNCTION sproc_round_fraction(moment timestamp, digits integer, storing boolean) RETURNS timestamp
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN isfinite(moment) THEN sproc_cut_fraction(sproc_shift(moment, 0, 0.5 / 10.0 ^ digits, storing), digits) ELSE moment END;

-- The seconds of a TIME that ends at 838:59:59.
CREATE FUNCTION sproc_whole_range(seconds numeric, storing boolean) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN sproc_clamp_warning(seconds, -3020399, 3020399, 1292, storing);

-- Text that has neither an offset from UTC nor a seventh digit of a second that rounds up.
CREATE FUNCTION sproc_plain_moment(value text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN value ~ $re$([0-9]:[0-9]+:[0-9]+|[0-9]{12})([.][0-9]*)?[-+][0-9]|[0-9][.][0-9]{6}[5-9]$re$
	THEN sproc_warn(true, 1235, 'sproc does not support the time ' || quote_literal(value) || ' in a definition') ELSE value END;

-- Text that is no date, in place of that of the zero date.
CREATE FUNCTION sproc_no_zero_date(value text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN 0 = ALL ((sproc_date_fields(value))[:7]) THEN '(' || value || ')' ELSE value END;

-- The text of a moment with six digits of a second, or with none if they are zero.
CREATE FUNCTION sproc_plain_fraction(value text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN value ~ '[.]0*[1-9]' THEN rpad(value, 26, '0') ELSE left(value, 19) END;

CREATE FUNCTION sproc_long_unix_time(instant timestamptz) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN extract(epoch FROM instant) BETWEEN 1 AND 32536771199.999999 THEN extract(epoch FROM instant) END;

CREATE FUNCTION sproc_long_from_unixtime(seconds numeric) RETURNS timestamp
LANGUAGE sql STABLE STRICT
RETURN CASE WHEN seconds >= 0 AND seconds < 32536771200
	THEN (to_timestamp(trunc(seconds)) + seconds % 1 * 1000000 * interval '1 microsecond')::timestamp END;

CREATE FUNCTION sproc_long_convert_tz(moment timestamp, from_zone text, to_zone text) RETURNS timestamp
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN sproc_long_unix_time(sproc_instant(moment, from_zone)) IS NULL THEN moment ELSE timezone(to_zone, sproc_instant(moment, from_zone)) END;

-- A period that has a month, or an error. It is NULL if the function's other argument is.
CREATE FUNCTION sproc_period(period bigint, other bigint, name text) RETURNS bigint
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN period % 100 BETWEEN 1 AND 12 THEN period ELSE sproc_warn(true, 1210, 'Incorrect arguments to ' || name)::bigint END;

-- Fields that are a day of the calendar, or have the zeros that are allowed. Otherwise it is NULL.
CREATE FUNCTION sproc_real_fields(f integer[], zero_parts boolean, zero_date boolean) RETURNS integer[]
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN 0 = ALL (f[:7]) THEN CASE WHEN zero_date THEN f END
	WHEN 0 IN (f[2], f[3]) THEN CASE WHEN zero_parts THEN f END
	WHEN sproc_fields_in_range(f) THEN CASE WHEN sproc_fields_moment(f, true) IS NOT NULL THEN f END END;

CREATE FUNCTION sproc_full_year(year numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN year + CASE WHEN year BETWEEN 1 AND 69 THEN 2000 WHEN year BETWEEN 70 AND 99 THEN 1900 ELSE 0 END;

-- A year that a YEAR holds, or NULL with a warning.
CREATE FUNCTION sproc_checked_year(year numeric, storing boolean) RETURNS integer
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN year = 0 OR year BETWEEN 1901 AND 2155 THEN year::integer
	ELSE sproc_warn(storing, 1292, 'Truncated incorrect YEAR value: ' || quote_literal(year::text))::integer END;
