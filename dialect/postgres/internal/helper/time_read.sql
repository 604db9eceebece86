-- Dates and times are read from text by way of an array of fields: year, month, day, hour,
-- minute, second, microsecond, how many of the first six the text has, the digits of its
-- fraction, and 1 if there is more text after them. A TIME is a number of seconds here.

CREATE FUNCTION sproc_date_fields(value text) RETURNS integer[]
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	rest text := regexp_replace(value, $re$^[ \t-\r]*[+]?$re$, '');
	compact text[] := regexp_match(rest, '^([0-9]*)T?([0-9]*)(.*)$');
	digits text := compact[1] || compact[2];
	fields integer[] := '{0, 0, 0, 0, 0, 0, 0, 0, 0, 0}';
	count integer := 0;
	year_digits integer;
	number text;
BEGIN
	IF compact[3] ~ $re$^[ \t-\r]*$$re$ OR length(digits) >= 12 AND compact[3] LIKE '.%' THEN
		year_digits := CASE WHEN length(digits) IN (4, 8) OR length(digits) >= 14 THEN 4 ELSE 2 END;
		WHILE count < 6 AND digits <> '' LOOP
			count := count + 1;
			number := left(digits, CASE count WHEN 1 THEN year_digits ELSE 2 END);
			fields[count] := number;
			digits := substr(digits, length(number) + 1);
		END LOOP;
		rest := digits || compact[3];
	ELSE
		WHILE count < 6 LOOP
			number := substring(rest FROM '^[0-9]+');
			EXIT WHEN number IS NULL;
			count := count + 1;
			year_digits := coalesce(year_digits, length(number));
			fields[count] := least(number::numeric, 100000000);
			rest := regexp_replace(substr(rest, length(number) + 1),
				CASE count WHEN 3 THEN $re$^([!-/:-@[-`{-~T]|[ \t-\r]*)$re$ WHEN 6 THEN '^' ELSE '^[!-/:-@[-`{-~]' END, '');
		END LOOP;
	END IF;
	IF count = 6 AND rest LIKE '.%' THEN
		number := substring(rest FROM '^.([0-9]*)');
		fields[7] := rpad(number, 6, '0');
		fields[9] := least(length(number), 6);
		rest := substr(rest, length(number) + 2);
	END IF;
	IF year_digits = 2 AND 0 <> ANY (fields[:7]) THEN
		fields[1] := fields[1] + CASE WHEN fields[1] < 70 THEN 2000 ELSE 1900 END;
	END IF;
	fields[8] := count;
	fields[10] := (rest ~ $re$[^ \t-\r]$re$)::integer;
	RETURN fields;
END $body$;

-- Whether fields are a date and time, if the day need not be in its month.
CREATE FUNCTION sproc_fields_in_range(f integer[]) RETURNS boolean
LANGUAGE sql IMMUTABLE STRICT
RETURN f[8] >= 3 AND f[1] <= 9999 AND f[2] <= 12 AND f[3] <= 31 AND f[4] <= 23 AND f[5] <= 59 AND f[6] <= 59;

-- The moment that fields in range spell, or NULL if there is no such day. PostgreSQL has
-- -infinity for the zero date, and nothing for another date with a zero part.
CREATE FUNCTION sproc_fields_moment(f integer[], needs_day boolean) RETURNS timestamp
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	day date;
BEGIN
	IF needs_day AND 0 IN (f[2], f[3]) THEN
		RETURN NULL;
	ELSIF 0 = ALL (f[:7]) THEN
		RETURN '-infinity';
	ELSIF 0 NOT IN (f[2], f[3]) THEN
		day := make_date(greatest(f[1], 1), f[2], 1) + f[3] - 1;
		IF extract(month FROM day) <> f[2] THEN
			RETURN NULL;
		ELSIF f[1] > 0 THEN
			RETURN day + make_time(f[4], f[5], f[6]) + f[7] * interval '1 microsecond';
		END IF;
	END IF;
	RAISE data_exception USING MESSAGE = format('sproc:1235:sproc does not support the date %s-%s-%s in a definition', f[1], f[2], f[3]);
END $body$;

-- What was read from text, with a warning if that is nothing or not all of it.
CREATE FUNCTION sproc_as_read(result anyelement, lost boolean, value text, storing boolean) RETURNS anyelement
LANGUAGE plpgsql IMMUTABLE AS $body$
BEGIN
	IF storing AND value IS NOT NULL AND (result IS NULL OR lost) THEN
		RAISE data_exception USING MESSAGE = format('sproc:1292:Incorrect date or time value: %L', left(value, 128));
	END IF;
	RETURN result;
END $body$;

CREATE FUNCTION sproc_fields_datetime(f integer[], value text, needs_day boolean, storing boolean) RETURNS timestamp
LANGUAGE sql IMMUTABLE STRICT
RETURN sproc_as_read(CASE WHEN sproc_fields_in_range(f) THEN sproc_fields_moment(f, needs_day) END, f[10] = 1, value, storing);

CREATE FUNCTION sproc_text_datetime(value text, needs_day boolean, storing boolean) RETURNS timestamp
LANGUAGE sql IMMUTABLE STRICT
RETURN sproc_fields_datetime(sproc_date_fields(value), value, needs_day, storing);

-- A number as the text of a date: [YY]YYMMDD[hhmmss].
CREATE FUNCTION sproc_number_as_date(value numeric) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN value < 0 OR value >= 1 AND value < 100 OR value >= 1e6 AND value < 1e7 OR value >= 1e14 THEN '(' || value::text || ')'
	WHEN value >= 1 AND value < 1e8 THEN lpad(trunc(value)::text, CASE WHEN value < 1e6 THEN 6 ELSE 8 END, '0')
	ELSE lpad(trunc(value)::text, CASE WHEN value >= 1 AND value < 1e12 THEN 12 ELSE 14 END, '0') || substr((value % 1)::text, 2) END;

-- Reads [-][D ]hh:mm[:ss][.f] or [-][hh]mmss[.f], and keeps it below a limit.
CREATE FUNCTION sproc_text_duration(value text, too_long numeric, storing boolean) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	tail CONSTANT text := $re$(?:[.]([0-9]*))?[ \t-\r]*(.?)$re$;
	sign CONSTANT text := substring(value FROM $re$^[ \t-\r]*[-+]?$re$);
	rest text := ltrim(substr(value, length(sign) + 1), E' \t\n\x0b\f\r');
	m text[];
	seconds numeric;
BEGIN
	IF rest ~ $re$^[0-9]*[ \t-\r]+[0-9][!-@[-`{-~]$re$ THEN
		m := regexp_match(rest, $re$^([0-9]*)[ \t-\r]+([0-9]+)(?::([0-9]+))?(?::([0-9]+))?$re$ || tail);
	ELSIF rest ~ '^[0-9]*:[0-9]' THEN
		m := regexp_match(rest, '^()([0-9]*):([0-9]+)(?::([0-9]+))?' || tail);
	ELSIF rest ~ '^[0-9.]' THEN
		m := regexp_match('0000' || rest, '^()([0-9]*)([0-9]{2})([0-9]{2})(?![0-9])' || tail);
	END IF;
	IF m IS NOT NULL AND concat(0, m[3])::numeric < 60 AND concat(0, m[4])::numeric < 60 THEN
		seconds := concat(0, m[1])::numeric * 86400 + concat(0, m[2])::numeric * 3600 + concat(0, m[3])::numeric * 60
			+ concat(0, m[4], '.', left(m[5], 6))::numeric;
	END IF;
	IF storing AND (seconds IS NULL OR seconds >= too_long OR m[6] <> '') THEN
		RAISE data_exception USING MESSAGE = format('sproc:1292:Incorrect time value: %L', left(value, 128));
	END IF;
	RETURN CASE WHEN seconds >= too_long THEN trunc(too_long - 0.000001, scale(seconds)) ELSE seconds END * CASE WHEN sign LIKE '%-' THEN -1 ELSE 1 END;
END $body$;

-- Whether text that is wanted as a time has a date too.
CREATE FUNCTION sproc_has_date(value text) RETURNS boolean
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN btrim(value, E' \t\n\x0b\f\r') ~ '^[0-9]{12}|[ T]' THEN (sproc_date_fields(value))[8] > 3 ELSE false END;

CREATE FUNCTION sproc_fields_clock(f integer[], value text, storing boolean) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN sproc_as_read(CASE WHEN sproc_fields_in_range(f) THEN round(f[4] * 3600 + f[5] * 60 + f[6] + f[7] * 0.000001, f[9]) END, f[10] = 1, value, storing);

CREATE FUNCTION sproc_text_time(value text, storing boolean) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN sproc_has_date(value) THEN sproc_fields_clock(sproc_date_fields(value), value, storing) ELSE sproc_text_duration(value, 3020400, storing) END;

-- A number of up to seven digits is hhhmmss, and a longer one has a date or is too large.
CREATE FUNCTION sproc_number_time(value numeric, storing boolean) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN value < 1e7 THEN sproc_text_duration(value::text, 3020400, storing)
	WHEN sproc_text_datetime(sproc_number_as_date(value), false, false) IS NULL THEN sproc_text_duration('8390000' || substr((value % 1)::text, 2), 3020400, storing)
	ELSE sproc_fields_clock(sproc_date_fields(sproc_number_as_date(value)), value::text, storing) END;

-- Reads text by a format of STR_TO_DATE. The result is NULL if the two do not match.
CREATE FUNCTION sproc_format_fields(value text, format text) RETURNS integer[]
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	months CONSTANT text[] := '{january, february, march, april, may, june, july, august, september, october, november, december}';
	days CONSTANT text[] := '{sunday, monday, tuesday, wednesday, thursday, friday, saturday}';
	word CONSTANT text := $re$^[A-Za-z\xaa\xb5\xba\xc0-\xd6\xd8-\xf6\xf8-\u02c1\u0370-\u1fff\u3040-\ud7ff]*$re$;
	-- After the fields come the day of the year, the weekday, the week and its year.
	f integer[] := '{0, 0, 0, 0, 0, 0, 0, 6, 0, 0, 0, NULL, NULL, NULL}';
	item text;
	letter text;
	slot integer;
	taken text;
	matches integer[];
	twelve_hours boolean := false;
	afternoon boolean := false;
	week_letter text;
	day date;
	into_week integer;
BEGIN
	FOR item IN SELECT p[1] FROM regexp_matches(format, '%.|.', 'g') WITH ORDINALITY whole (m, n),
		regexp_matches(CASE m[1] WHEN '%T' THEN '%H:%i:%S' WHEN '%r' THEN '%I:%i:%S %p' ELSE m[1] END, '%.|.', 'g') WITH ORDINALITY part (p, k) ORDER BY n, k
	LOOP
		value := ltrim(value, E' \t\n\x0b\f\r');
		EXIT WHEN value = '';
		letter := nullif(substr(item, 2), '');
		slot := (ARRAY[1, 1, 2, 2, 3, 3, 3, 4, 4, 4, 4, 4, 5, 6, 6, 7, 11, 12, 13, 13, 13, 13, 14, 14])[strpos('YymcdeDHkhIliSsfjwUuVvXx', letter)];
		taken := NULL;
		IF letter IS NULL THEN
			taken := CASE WHEN starts_with(value, item) THEN item WHEN item ~ $re$[ \t-\r]$re$ THEN '' END;
		ELSIF slot IS NOT NULL THEN
			taken := substring(value FROM '^[0-9]{1,' || CASE WHEN letter IN ('Y', 'X', 'x') THEN 4 WHEN slot = 7 THEN 6 WHEN slot = 11 THEN 3 WHEN slot = 12 THEN 1 ELSE 2 END || '}');
			f[slot] := CASE slot WHEN 7 THEN rpad(taken, 6, '0') ELSE taken END;
			IF slot = 1 AND length(taken) <= 2 THEN
				f[1] := f[1] + CASE WHEN f[1] < 70 THEN 2000 ELSE 1900 END;
			ELSIF slot = 4 THEN
				twelve_hours := letter IN ('h', 'I', 'l');
			ELSIF slot = 13 THEN
				week_letter := letter;
			ELSIF letter = 'D' THEN
				taken := left(value, length(taken) + 2);
			END IF;
		ELSIF letter IN ('M', 'b', 'W', 'a') THEN
			taken := lower(substring(value FROM word) COLLATE "C");
			matches := ARRAY(SELECT n FROM unnest(CASE WHEN letter IN ('M', 'b') THEN months ELSE days END) WITH ORDINALITY names (name, n) WHERE starts_with(name, taken));
			IF cardinality(matches) <> 1 OR letter IN ('b', 'a') AND length(taken) > 3 THEN
				taken := NULL;
			ELSIF letter IN ('M', 'b') THEN
				f[2] := matches[1];
			ELSE
				f[12] := matches[1] - 1;
			END IF;
		ELSIF letter = 'p' AND twelve_hours THEN
			taken := substring(value FROM '^[AaPp][Mm]');
			afternoon := taken ~ '[Pp]';
		ELSE
			taken := substring(value FROM CASE letter WHEN '#' THEN '^[0-9]*' WHEN '@' THEN word WHEN '.' THEN $re$^[!-#%-*,-/:;?@[-\]_{}]*$re$ END);
		END IF;
		IF taken IS NULL THEN
			RETURN NULL;
		END IF;
		value := substr(value, length(taken) + 1);
	END LOOP;
	IF twelve_hours AND f[4] NOT BETWEEN 1 AND 12 THEN
		RETURN NULL;
	ELSIF twelve_hours THEN
		f[4] := f[4] % 12 + 12 * afternoon::integer;
	END IF;
	-- The calendar repeats after 400 years, which keeps the year 0 out of the sums.
	IF f[12] + f[13] IS NOT NULL THEN
		IF f[13] > 53 OR f[12] > 6 OR (f[14] IS NOT NULL) <> (week_letter IN ('V', 'v')) THEN
			RETURN NULL;
		END IF;
		day := make_date(coalesce(f[14], f[1]) + 400, 1, 1);
		slot := (week_letter IN ('u', 'v'))::integer;
		into_week := (extract(dow FROM day) + 7 - slot) % 7;
		day := day - into_week + CASE WHEN into_week = 0 OR slot = 1 AND into_week < 4 THEN 0 ELSE 7 END + (f[13] - 1) * 7 + (f[12] + 7 - slot) % 7;
	ELSIF f[11] > 0 THEN
		day := make_date(f[1] + 400, 1, 1) + f[11] - 1;
	END IF;
	IF day IS NOT NULL THEN
		f[1:3] := ARRAY[extract(year FROM day) - 400, extract(month FROM day), extract(day FROM day)];
	END IF;
	f[10] := (value ~ $re$[^ \t-\r]$re$)::integer;
	RETURN CASE WHEN f[1] >= 0 THEN f[:10] END;
END $body$;

-- The fields that STR_TO_DATE has read if they are in range, with its warnings.
CREATE FUNCTION sproc_checked_fields(f integer[], value text, storing boolean) RETURNS integer[]
LANGUAGE sql IMMUTABLE
RETURN CASE WHEN sproc_fields_in_range(f) THEN sproc_as_read(f, f[10] = 1, value, storing)
	ELSE sproc_warn(storing, 1411, 'Incorrect datetime value: ' || quote_literal(value) || ' for function str_to_date')::integer[] END;

-- MySQL lets such a day as 30 February pass here, and PostgreSQL has no value for it.
CREATE FUNCTION sproc_parsed_moment(f integer[]) RETURNS timestamp
LANGUAGE sql IMMUTABLE STRICT
RETURN coalesce(sproc_fields_moment(f, false), sproc_warn(true, 1235, 'sproc does not support a day beyond its month in a definition')::timestamp);

CREATE FUNCTION sproc_str_to_date(value text, format text, storing boolean) RETURNS timestamp
LANGUAGE sql IMMUTABLE STRICT
RETURN sproc_parsed_moment(sproc_checked_fields(sproc_format_fields(value, format), value, storing));

CREATE FUNCTION sproc_parsed_time(f integer[]) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN f[3] * 86400 + f[4] * 3600 + f[5] * 60 + f[6] + f[7] * 0.000001;

CREATE FUNCTION sproc_str_to_time(value text, format text, storing boolean) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN sproc_parsed_time(sproc_checked_fields(sproc_format_fields(value, format), value, storing));
