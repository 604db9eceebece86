-- A TIME is a number of seconds here, and the zero date is -infinity.

-- The TIME with some seconds, cut to its decimals and, with a warning, to its range.
CREATE FUNCTION sproc_time(seconds numeric, digits integer, storing boolean) RETURNS interval
LANGUAGE sql IMMUTABLE STRICT
RETURN (trunc(sproc_clamp_warning(trunc(seconds, 6), -3020399.999999, 3020399.999999, 1292, storing), digits) * 1000000)::bigint * interval '1 microsecond';

-- The seconds since midnight.
CREATE FUNCTION sproc_clock(moment timestamp) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN coalesce(extract(epoch FROM moment::time), 0);

CREATE FUNCTION sproc_cut_fraction(moment timestamp, digits integer) RETURNS timestamp
LANGUAGE sql IMMUTABLE STRICT
RETURN date_bin(10 ^ (6 - digits) * interval '1 microsecond', moment, '0001-01-01 BC');

-- A moment that has a day, or NULL with a warning for the zero date.
CREATE FUNCTION sproc_day(moment timestamp, storing boolean) RETURNS timestamp
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN isfinite(moment) THEN moment ELSE sproc_warn(storing, 1292, 'Incorrect datetime value: ''0000-00-00''')::timestamp END;

-- The number of the day on which week 1 of a year begins. Day 1 is the first of year 0.
-- The bits of a mode are: weeks start on Monday; there is no week 0; the other rule for week 1.
CREATE FUNCTION sproc_first_week(year integer, mode integer) RETURNS integer
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	start integer := 365 * year + 1 + (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400;
	into_week integer := (start + 6 - (mode & 1)) % 7;
BEGIN
	RETURN start - into_week + CASE WHEN into_week = 0 OR into_week < 4 AND (mode & 1 = 0) <> (mode & 4 = 0) THEN 0 ELSE 7 END;
END $body$;

CREATE FUNCTION sproc_week_of(day integer, year integer, mode integer) RETURNS integer
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN mode & 2 <> 0 AND day >= sproc_first_week(year + 1, mode) THEN (year + 1) * 100 + 1
	WHEN mode & 2 <> 0 AND day < sproc_first_week(year, mode) THEN (year - 1) * 100 + (day - sproc_first_week(year - 1, mode) + 7) / 7
	ELSE year * 100 + (day - sproc_first_week(year, mode) + 7) / 7 END;

-- The week of a day, plus a hundred times the year to which that week belongs.
CREATE FUNCTION sproc_week(moment timestamp, mode integer) RETURNS integer
LANGUAGE sql IMMUTABLE STRICT
RETURN sproc_week_of(moment::date - date '0001-01-01' + 366, extract(year FROM moment)::integer, mode);

-- Formats a day and a time. The day is NULL for a TIME. Weeks are those of the modes 0 to 3.
CREATE FUNCTION sproc_format_parts(day date, seconds numeric, format text, weeks integer[]) RETURNS text
LANGUAGE plpgsql IMMUTABLE AS $body$
DECLARE
	hour integer := div(abs(seconds), 3600);
	clock timestamp := date '2000-01-01' + abs(seconds) % 86400 * 1000000 * interval '1 microsecond';
	result text := CASE WHEN seconds < 0 THEN '-' ELSE '' END;
	at integer;
	letter text;
BEGIN
	IF seconds IS NULL OR coalesce(format, '') = '' THEN
		RETURN NULL;
	END IF;
	LOOP
		at := strpos(left(format, -1), '%');
		EXIT WHEN at = 0;
		letter := substr(format, at + 1, 1);
		result := result || left(format, at - 1) || CASE
			WHEN letter IN ('H', 'T') THEN CASE WHEN hour < 10 THEN '0' ELSE '' END || hour || CASE letter WHEN 'T' THEN to_char(clock, ':MI:SS') ELSE '' END
			WHEN letter = 'k' THEN hour::text
			WHEN strpos('hIlisSfpr', letter) > 0 THEN
				to_char(clock, ('{HH12, HH12, FMHH12, MI, SS, SS, US, AM, HH12:MI:SS AM}'::text[])[strpos('hIlisSfpr', letter)])
			WHEN strpos('YymcdeDMbWajwUuVvXx', letter) = 0 THEN letter
			WHEN NOT isfinite(day) THEN ('{0000, 00, 00, 0, 00, 0, 0th}'::text[])[strpos('YymcdeD', letter)]
			WHEN letter = 'w' THEN extract(dow FROM day)::text
			WHEN strpos('UuVv', letter) > 0 THEN to_char(weeks[strpos('UuVv', letter)] % 100, 'FM00')
			WHEN strpos('Xx', letter) > 0 THEN to_char(weeks[strpos('Xx', letter) + 2] / 100, 'FM99990000')
			ELSE to_char(day::timestamp, ('{YYYY, YY, MM, FMMM, DD, FMDD, FMDDth, FMMonth, Mon, FMDay, Dy, DDD}'::text[])[strpos('YymcdeDMbWaj', letter)]) END;
		format := substr(format, at + 2);
	END LOOP;
	RETURN result || format;
END $body$;

CREATE FUNCTION sproc_date_format(moment timestamp, format text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN sproc_format_parts(moment::date, sproc_clock(moment), format, CASE WHEN isfinite(moment) AND format ~ '%[UuVvXx]'
	THEN ARRAY[sproc_week(moment, 0), sproc_week(moment, 1), sproc_week(moment, 2), sproc_week(moment, 3)] END);

-- The amount that text such as '1 2:30' stands for, given the size of each field. If there
-- are too few numbers, it is the leading fields that are missing.
CREATE FUNCTION sproc_interval(value text, sizes numeric[]) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN (SELECT CASE WHEN count(*) <= cardinality(sizes) THEN
		coalesce(sum(size * CASE WHEN size < 1 THEN rpad(digits, 6, '0') ELSE digits END::numeric), 0) * CASE WHEN value ~ $re$^[ \t-\r]*-$re$ THEN -1 ELSE 1 END END
	FROM (SELECT m[1], sizes[cardinality(sizes) - count(*) OVER () + n] FROM regexp_matches(value, '[0-9]+', 'g') WITH ORDINALITY numbers (m, n)) fields (digits, size));

-- The moment that is some months or seconds later, or NULL with a warning beyond the calendar.
CREATE FUNCTION sproc_shift(moment timestamp, months numeric, seconds numeric, storing boolean) RETURNS timestamp
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	year numeric := floor(extract(year FROM moment) + (extract(month FROM moment) - 1 + months) / 12);
BEGIN
	IF year = 0 THEN
		RAISE data_exception USING MESSAGE = 'sproc:1235:sproc does not support the year 0 in a definition';
	ELSIF year BETWEEN 1 AND 9999 AND abs(seconds) < 4e11 THEN
		moment := moment + make_interval(months => months::integer);
		IF extract(epoch FROM moment) + seconds BETWEEN -62135596800 AND 253402300799.999999 THEN
			RETURN moment + make_interval(days => div(seconds, 86400)::integer) + trunc(seconds % 86400 * 1000000) * interval '1 microsecond';
		END IF;
	END IF;
	IF storing THEN
		RAISE data_exception USING MESSAGE = 'sproc:1441:Datetime function: datetime field overflow';
	END IF;
	RETURN NULL;
END $body$;

-- The result of shifting a TIME, or NULL with a warning beyond its range.
CREATE FUNCTION sproc_shifted_time(seconds numeric, storing boolean) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN abs(seconds) < 3020400 THEN seconds ELSE sproc_warn(storing, 1441, 'Datetime function: time field overflow')::numeric END;

-- The text of a shifted moment. It has a time if the text that it was read from had one or
-- the unit has, and the decimals of either.
CREATE FUNCTION sproc_shifted_text(moment timestamp, f integer[], has_clock boolean, digits integer) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN rtrim(left(to_char(moment, 'YYYY-MM-DD HH24:MI:SS.US'), CASE WHEN has_clock OR f[8] > 3 THEN 20 + greatest(digits, f[9]) ELSE 10 END), '.');

-- The second argument of ADDTIME, which may be as long as the calendar but not a date.
CREATE FUNCTION sproc_text_span(value text, storing boolean) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN (sproc_has_date(value) OR value ~ '^[^:]*[0-9][-/][^:]*$') AND sproc_fields_in_range(sproc_date_fields(value))
		OR abs(sproc_text_duration(value, 1e12, false)) >= 87649416 * 3600.0
	THEN sproc_as_read(NULL::numeric, true, value, storing) ELSE sproc_text_duration(value, 1e12, storing) END;

CREATE FUNCTION sproc_from_days(day integer) RETURNS date
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN day BETWEEN 366 AND 3652424 THEN date '0001-01-01' + (day - 366) ELSE '-infinity' END;

CREATE FUNCTION sproc_makedate(year integer, day integer) RETURNS date
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN year BETWEEN 0 AND 9999 AND day >= 1 THEN
	sproc_shift(make_date(year + CASE WHEN year < 70 THEN 2000 WHEN year < 100 THEN 1900 ELSE 0 END, 1, 1), 0, (day - 1) * 86400.0, false)::date END;

CREATE FUNCTION sproc_maketime(hour integer, minute integer, second numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN minute BETWEEN 0 AND 59 AND trunc(second, 6) >= 0 AND second < 60
	THEN (abs(hour) * 3600.0 + minute * 60 + trunc(second, 6)) * CASE WHEN hour < 0 THEN -1 ELSE 1 END END;

-- The months from year 0 to a period, [YY]YYMM.
CREATE FUNCTION sproc_period_months(period bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE period WHEN 0 THEN 0
	ELSE (period / 100 + CASE WHEN period < 7000 THEN 2000 WHEN period < 10000 THEN 1900 ELSE 0 END) * 12 + period % 100 - 1 END;

CREATE FUNCTION sproc_period_add(start bigint, months bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE start WHEN 0 THEN 0 ELSE (start + months) / 12 * 100 + (start + months) % 12 + 1 END;

-- The instant at which the clocks of a zone show a moment. Where they change, it chooses
-- as the client does: by the offset at a first guess.
CREATE FUNCTION sproc_instant(moment timestamp, zone text) RETURNS timestamptz
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	guess timestamp := moment - (timezone(zone, timezone('UTC', moment)) - moment);
BEGIN
	RETURN timezone('UTC', moment - (timezone(zone, timezone('UTC', guess)) - guess));
END $body$;

CREATE FUNCTION sproc_unix_time(instant timestamptz) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN extract(epoch FROM instant) BETWEEN 0 AND 2147483647.999999 THEN extract(epoch FROM instant) END;

CREATE FUNCTION sproc_from_unixtime(seconds numeric, storing boolean) RETURNS timestamp
LANGUAGE sql STABLE STRICT
RETURN CASE WHEN seconds >= 2147483648 THEN sproc_warn(storing, 1292, 'Truncated incorrect unixtime value: ' || quote_literal(seconds::text))::timestamp
	WHEN trunc(seconds, 6) >= 0 THEN (timestamptz 'epoch' + trunc(seconds * 1000000) * interval '1 microsecond')::timestamp END;

-- PostgreSQL's name for one of MySQL's zones, or NULL if there is no such zone. Only the
-- client knows SYSTEM, and PostgreSQL would take a name like CET for a fixed offset.
CREATE FUNCTION sproc_zone(name text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	parts text[] := regexp_match(btrim(name), '^([-+])0*([0-9]{1,2}):0*([0-5]?[0-9])$');
BEGIN
	name := btrim(name);
	IF parts IS NOT NULL THEN
		RETURN CASE WHEN (parts[1] || parts[2]::integer * 60 + parts[3]::integer)::integer BETWEEN -779 AND 840
			THEN 'UTC' || translate(parts[1], '+-', '-+') || parts[2] || ':' || parts[3] END; -- POSIX counts westwards
	ELSIF name !~ '^([A-Za-z][-/_A-Za-z]*|Etc/GMT[-+]?(1[0-4]|[0-9])|[A-Z]{3}[0-9][A-Z]{3})$' THEN
		RETURN NULL;
	ELSIF upper(name COLLATE "C") IN ('SYSTEM', 'CET', 'EET', 'MET', 'WET') THEN
		RAISE data_exception USING MESSAGE = format('sproc:1235:sproc does not support the time zone %s in a definition', name);
	ELSIF strpos(name, '/') = 0 AND upper(name COLLATE "C") NOT IN ('UTC', 'UCT', 'GMT', 'ZULU', 'EST', 'MST', 'HST')
		AND EXISTS (SELECT FROM pg_catalog.pg_timezone_abbrevs WHERE abbrev = upper(name COLLATE "C") COLLATE "default") THEN
		RETURN NULL;
	END IF;
	PERFORM timezone(name, timestamp 'epoch');
	RETURN name;
EXCEPTION WHEN invalid_parameter_value THEN
	RETURN NULL;
END $body$;

-- It leaves alone what is beyond the range of TIMESTAMP, as MySQL does.
CREATE FUNCTION sproc_convert_tz(moment timestamp, from_zone text, to_zone text) RETURNS timestamp
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN sproc_unix_time(sproc_instant(moment, from_zone)) IS NULL THEN moment ELSE timezone(to_zone, sproc_instant(moment, from_zone)) END;

-- The number hhmmss.
CREATE FUNCTION sproc_time_number(seconds numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN div(seconds, 3600) * 10000 + div(seconds % 3600, 60) * 100 + seconds % 60;

-- The seconds since 1970. The zero date counts as the day before the first of a month 0.
CREATE FUNCTION sproc_moment_seconds(moment timestamp) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN isfinite(moment) THEN extract(epoch FROM moment) ELSE -62169897600 END;

-- TIMEDIFF of text, which is NULL unless both have a date or neither has.
CREATE FUNCTION sproc_text_timediff(later text, earlier text, storing boolean) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN sproc_has_date(later) AND sproc_has_date(earlier)
	THEN sproc_moment_seconds(sproc_text_datetime(later, false, storing)) - sproc_moment_seconds(sproc_text_datetime(earlier, false, storing))
	ELSE sproc_text_time(later, storing) - sproc_text_time(earlier, storing) + CASE WHEN sproc_has_date(later) = sproc_has_date(earlier) THEN 0 END END;

-- Seconds that have a fraction carry all six of its digits.
CREATE FUNCTION sproc_time_to_sec(seconds numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE seconds WHEN trunc(seconds) THEN trunc(seconds) ELSE round(seconds, 6) END;
