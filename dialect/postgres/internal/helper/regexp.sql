-- All but the last take a pattern that has been translated. Its first group is the whole of MySQL's
-- pattern, whose own groups follow.

-- The matches at or after a position, each with its start and its groups. The search for
-- one starts at the end of the one before, or after it if that is empty. The text before
-- a match is found as the shortest after which the pattern matches, so that the pattern
-- still sees what precedes it, as far back as any translated one looks.
CREATE FUNCTION sproc_regexp_matches(subject text, pattern text, start integer, OUT place integer, OUT groups text[]) RETURNS SETOF record
LANGUAGE plpgsql IMMUTABLE STRICT ROWS 5 AS $body$
DECLARE
	size CONSTANT integer := length(subject);
	behind integer;
	rest text;
	skipped text;
BEGIN
	place := greatest(start, 1);
	WHILE place <= size + 1 LOOP
		behind := least(place - 1, 32);
		rest := substr(subject, place - behind);
		skipped := substring(rest FROM '^(.{' || behind || ',}?)(?=' || pattern || ')');
		EXIT WHEN skipped IS NULL;
		place := place - behind + length(skipped);
		behind := least(place - 1, 32);
		groups := regexp_match(substr(subject, place - behind), '^' || repeat('.', behind) || pattern);
		RETURN NEXT;
		place := place + greatest(length(groups[1]), 1);
	END LOOP;
END $body$;

CREATE FUNCTION sproc_regexp_instr(subject text, pattern text, start integer, occurrence integer, after integer) RETURNS integer
LANGUAGE sql IMMUTABLE STRICT
RETURN coalesce((SELECT place + CASE after WHEN 0 THEN 0 ELSE length(groups[1]) END
	FROM sproc_regexp_matches(subject, pattern, start) OFFSET greatest(occurrence, 1) - 1 LIMIT 1), 0);

CREATE FUNCTION sproc_regexp_substr(subject text, pattern text, start integer, occurrence integer) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN coalesce((SELECT groups[1] FROM sproc_regexp_matches(subject, pattern, start) OFFSET greatest(occurrence, 1) - 1 LIMIT 1), '');

-- A template with \0 to \9 replaced by the groups of a match.
CREATE FUNCTION sproc_regexp_expand(template text, groups text[]) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
BEGIN
	RETURN coalesce((SELECT string_agg(coalesce(groups[m[1]::integer + 1], m[2], m[3]), '' ORDER BY n)
		FROM regexp_matches(template, $re$\\([0-9])|\\([^0-9])|([^\\]+)$re$, 'g') WITH ORDINALITY pieces (m, n)), '');
END $body$;

-- It stops at the first empty match, as MariaDB does.
CREATE FUNCTION sproc_regexp_replace(subject text, pattern text, template text, start integer, occurrence integer) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN (SELECT coalesce(string_agg(substr(subject, done, place - done) || sproc_regexp_expand(template, groups), '' ORDER BY place), '')
		|| substr(subject, coalesce(max(place + length(groups[1])), 1))
	FROM (SELECT place, groups, lag(place + length(groups[1]), 1, 1) OVER (ORDER BY place) AS done
		FROM (SELECT place, groups, ordinality, bool_or(groups[1] = '') OVER (ORDER BY place) AS stopped
			FROM sproc_regexp_matches(subject, pattern, start) WITH ORDINALITY) matches
		WHERE NOT stopped AND (occurrence < 1 OR ordinality = occurrence)) replaced);

-- Whether text matches one of MySQL's own patterns, which is translated here piece by
-- piece. Plain matches the patterns that consist of such pieces. Case and the classes are
-- those of ASCII, so text for which that would matter is refused.
CREATE FUNCTION sproc_regexp_like(subject text, pattern text, caseless boolean, plain text) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	translated text;
BEGIN
	IF pattern !~ plain OR caseless AND (pattern ~ $re$[^\x01-\x7f]$re$ OR subject ~ $re$[\u017f\u212a]$re$)
		OR pattern ~ $re$\\[dDsSwWbB]$re$ AND subject ~ $re$[^\t-\r -~]$re$ THEN
		RAISE data_exception USING MESSAGE = format('sproc:1235:sproc does not support matching %L with %L in a definition', left(subject, 64), left(pattern, 64));
	END IF;
	SELECT string_agg(CASE m[1] WHEN '.' THEN $re$[^\n]$re$ WHEN '$' THEN $re$(?=\n?$)$re$ WHEN $re$\b$re$ THEN $re$\y$re$
		WHEN $re$\B$re$ THEN $re$\Y$re$ ELSE m[1] END, '' ORDER BY n) INTO translated
	FROM regexp_matches(pattern, $re$\[\^?\]?(?:[^]\\]|\\.)*\]|\\.|.$re$, 'g') WITH ORDINALITY pieces (m, n);
	RETURN subject COLLATE "C" ~ concat(CASE WHEN caseless THEN '(?i)' END, translated);
END $body$;
