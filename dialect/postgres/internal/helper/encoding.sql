CREATE FUNCTION sproc_unhex(value text) RETURNS bytea
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN value !~ '[^0-9A-Fa-f]' THEN decode(repeat('0', length(value) % 2) || value, 'hex') END;

CREATE FUNCTION sproc_from_base64(value text, storing boolean) RETURNS bytea
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
BEGIN
	value := regexp_replace(value, $re$[ \t-\r]$re$, '', 'g');
	IF length(value) % 4 = 0 AND value ~ '^[A-Za-z0-9+/]*={0,2}$' THEN
		RETURN decode(value, 'base64');
	ELSIF storing THEN
		RAISE data_exception USING MESSAGE = 'sproc:1958:Bad base64 data';
	END IF;
	RETURN NULL;
END $body$;

-- A checksum that goes on from an earlier one. The polynomial has its bits reversed.
CREATE FUNCTION sproc_crc(earlier bigint, value bytea, polynomial bigint) RETURNS bigint
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	remainders bigint[]; -- of each half of a byte
	crc bigint;
BEGIN
	FOR half IN 0..15 LOOP
		crc := half;
		FOR i IN 1..4 LOOP
			crc := (crc >> 1) # ((crc & 1) * polynomial);
		END LOOP;
		remainders[half] := crc;
	END LOOP;
	value := value || ''::bytea; -- decompresses it once
	crc := (earlier & 4294967295) # 4294967295;
	FOR i IN 0..length(value) - 1 LOOP
		crc := crc # get_byte(value, i);
		crc := (crc >> 4) # remainders[crc & 15];
		crc := (crc >> 4) # remainders[crc & 15];
	END LOOP;
	RETURN crc # 4294967295;
END $body$;

-- As FIPS 180 defines it. A bigint holds each word.
CREATE FUNCTION sproc_sha1(value bytea) RETURNS bytea
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	mask CONSTANT bigint := 4294967295;
	padded bytea := value || decode('80' || repeat('00', 63 - (length(value) + 8) % 64), 'hex') || int8send(8::bigint * length(value));
	h bigint[] := '{1732584193, 4023233417, 2562383102, 271733878, 3285377520}';
	w bigint[];
	a bigint; b bigint; c bigint; d bigint; e bigint; t bigint;
BEGIN
	FOR block IN 0..length(padded) - 1 BY 64 LOOP
		a := h[1]; b := h[2]; c := h[3]; d := h[4]; e := h[5];
		FOR i IN 0..79 LOOP
			IF i < 16 THEN
				w[i] := ('x' || encode(substr(padded, block + 4 * i + 1, 4), 'hex'))::bit(32)::bigint;
			ELSE
				t := w[i - 3] # w[i - 8] # w[i - 14] # w[i - 16];
				w[i] := ((t << 1) | (t >> 31)) & mask;
			END IF;
			t := ((a << 5) | (a >> 27)) + e + w[i] + CASE i / 20
				WHEN 0 THEN ((b & c) | ((~b) & d)) + 1518500249
				WHEN 1 THEN (b # c # d) + 1859775393
				WHEN 2 THEN ((b & c) | (b & d) | (c & d)) + 2400959708
				ELSE (b # c # d) + 3395469782 END;
			e := d; d := c; c := ((b << 30) | (b >> 2)) & mask; b := a; a := t & mask;
		END LOOP;
		h := ARRAY[(h[1] + a) & mask, (h[2] + b) & mask, (h[3] + c) & mask, (h[4] + d) & mask, (h[5] + e) & mask];
	END LOOP;
	RETURN (SELECT string_agg(substr(int8send(word), 5), '' ORDER BY n) FROM unnest(h) WITH ORDINALITY words (word, n));
END $body$;

CREATE FUNCTION sproc_sha2(value bytea, size integer, storing boolean) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN encode(CASE size WHEN 224 THEN sha224(value) WHEN 0 THEN sha256(value) WHEN 256 THEN sha256(value) WHEN 384 THEN sha384(value) WHEN 512 THEN sha512(value)
	ELSE sproc_warn(storing, 1583, 'Incorrect parameters in the call to native function ''sha2''')::bytea END, 'hex');

CREATE FUNCTION sproc_password(value bytea) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE value WHEN '' THEN '' ELSE '*' || upper(encode(sproc_sha1(sproc_sha1(value)), 'hex')) END;

-- The first six bytes of a random UUID are all random.
CREATE FUNCTION sproc_random_bytes(count integer) RETURNS bytea
LANGUAGE sql VOLATILE STRICT
RETURN CASE WHEN count BETWEEN 0 AND 1024 THEN
	(SELECT substr(string_agg(substr(uuid_send(gen_random_uuid()), 1, 6), ''), 1, count) FROM generate_series(0, count / 6)) END;

-- It has the layout of the client's: seconds, then microseconds. No other session reads
-- the clock until that has moved on. The lock ends with the block that took it.
CREATE FUNCTION sproc_uuid_short() RETURNS bigint
LANGUAGE plpgsql VOLATILE AS $body$
DECLARE
	moment timestamptz;
BEGIN
	PERFORM pg_advisory_xact_lock(hashtext('sproc'), hashtext('uuid_short'));
	moment := clock_timestamp();
	WHILE clock_timestamp() = moment LOOP
	END LOOP;
	RAISE;
EXCEPTION WHEN stacked_diagnostics_accessed_without_active_handler THEN
	RETURN (1::bigint << 56) | (floor(extract(epoch FROM moment))::bigint << 24) | (extract(microseconds FROM moment)::bigint % 1000000 << 4);
END $body$;

CREATE FUNCTION sproc_is_uuid(value text) RETURNS boolean
LANGUAGE sql IMMUTABLE STRICT
RETURN regexp_replace(value, '^[{](.{36})[}]$|^[uU][rR][nN]:[uU][uU][iI][dD]:(.{36})$', $re$\1\2$re$)
	~ '^([0-9A-Fa-f]{32}|[0-9A-Fa-f]{8}(-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12})$';

CREATE FUNCTION sproc_uuid_to_bin(value text, swaps integer) RETURNS bytea
LANGUAGE sql IMMUTABLE STRICT
RETURN decode(CASE WHEN sproc_is_uuid(value)
	THEN regexp_replace(right(translate(value, '-{}', ''), 32), '^(.{8})(.{4})(.{4})', CASE swaps WHEN 0 THEN $re$\&$re$ ELSE $re$\3\2\1$re$ END)
	ELSE sproc_warn(true, 1411, 'Incorrect string value: ' || quote_literal(value) || ' for function uuid_to_bin') END, 'hex');

CREATE FUNCTION sproc_bin_to_uuid(value bytea, swaps integer) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN length(value) = 16
	THEN regexp_replace(encode(value, 'hex'), '^(.{4})(.{4})(.{8})', CASE swaps WHEN 0 THEN $re$\&$re$ ELSE $re$\3\2\1$re$ END)::uuid::text
	ELSE sproc_warn(true, 1411, 'Incorrect string value: ' || quote_literal(encode(value, 'hex')) || ' for function bin_to_uuid') END;

-- The last number of a short form is the last byte: 127.1 is 127.0.0.1.
CREATE FUNCTION sproc_inet_aton(value text) RETURNS bigint
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	octets integer[];
	address bigint;
BEGIN
	IF value !~ '^0*[0-9]{1,3}([.]0*[0-9]{1,3}){0,3}$' THEN
		RETURN NULL;
	END IF;
	octets := string_to_array(value, '.');
	address := octets[cardinality(octets)];
	FOR i IN 1..cardinality(octets) - 1 LOOP
		address := address + (octets[i]::bigint << 32 - 8 * i);
	END LOOP;
	RETURN CASE WHEN 255 >= ALL (octets) THEN address END;
END $body$;

CREATE FUNCTION sproc_inet_ntoa(address bigint) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN address BETWEEN 0 AND 4294967295 THEN host('0.0.0.0'::inet + address) END;

CREATE FUNCTION sproc_ipv6_bytes(value text) RETURNS bytea
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
BEGIN
	RETURN CASE WHEN value ~ '^(([0-9A-Fa-f]{0,4}:)+([0-9A-Fa-f]{1,4}|[0-9]+([.][0-9]+){3})|([0-9A-Fa-f]{0,4}:)+:)$' THEN substr(inet_send(value::inet), 5) END;
EXCEPTION WHEN invalid_text_representation THEN
	RETURN NULL;
END $body$;

CREATE FUNCTION sproc_inet6_aton(value text) RETURNS bytea
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN value ~ '^[0-9]+([.][0-9]+){3}$' THEN substr(int8send(sproc_inet_aton(value)), 5) ELSE sproc_ipv6_bytes(value) END;

-- MariaDB shortens even a single zero.
CREATE FUNCTION sproc_inet6_ntoa(address bytea) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	digits text := encode(address, 'hex');
	written text;
BEGIN
	IF length(address) NOT IN (4, 16) THEN
		RETURN NULL;
	ELSIF length(address) = 4 OR digits ~ '^0{20}(ffff|0000(?!0000))' THEN
		RETURN CASE WHEN length(address) = 4 THEN '' WHEN substr(digits, 21, 4) = 'ffff' THEN '::ffff:' ELSE '::' END
			|| host('0.0.0.0'::inet + ('x' || right(digits, 8))::bit(32)::bigint);
	END IF;
	written := (SELECT ':' || string_agg(to_hex(('x' || substr(digits, i, 4))::bit(16)::integer), ':' ORDER BY i) || ':' FROM generate_series(1, 32, 4) i);
	FOR zeros IN REVERSE 8..2 LOOP
		EXIT WHEN strpos(written, '::') > 0;
		written := regexp_replace(written, repeat(':0', zeros) || ':', '::');
	END LOOP;
	written := regexp_replace(written, '^:(?!:)|(?<!:):$', '', 'g');
	RETURN CASE strpos(written, '::') WHEN 0 THEN regexp_replace(written, ':0:', '::') ELSE written END;
END $body$;
