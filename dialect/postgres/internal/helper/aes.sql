-- AES-128 as FIPS 197 defines it, in MySQL's default mode: block by block, with the key
-- folded onto itself.
CREATE FUNCTION sproc_aes(value bytea, key bytea, encrypts boolean) RETURNS bytea
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	box CONSTANT bytea := decode(
		'637c777bf26b6fc53001672bfed7ab76ca82c97dfa5947f0add4a2af9ca472c0b7fd9326363ff7cc34a5e5f171d8311504c723c31896059a071280e2eb27b275'
		'09832c1a1b6e5aa0523bd6b329e32f8453d100ed20fcb15b6acbbe394a4c58cfd0efaafb434d338545f9027f503c9fa851a3408f929d38f5bcb6da2110fff3d2'
		'cd0c13ec5f974417c4a77e3d645d197360814fdc222a908846eeb814de5e0bdbe0323a0a4906245cc2d3ac629195e479e7c8376d8dd54ea96c56f4ea657aae08'
		'ba78252e1ca6b4c6e8dd741f4bbd8b8a703eb5664803f60e613557b986c11d9ee1f8981169d98e949b1e87e9ce5528df8ca1890dbfe6426841992d0fb054bb16', 'hex');
	keys integer[] := array_fill(0, '{176}', '{0}');
	state integer[] := array_fill(0, '{16}', '{0}');
	before integer[];
	round_constant integer := 1;
	t integer;
BEGIN
	FOR i IN 0..length(key) - 1 LOOP
		keys[i % 16] := keys[i % 16] # get_byte(key, i);
	END LOOP;
	FOR i IN 16..175 LOOP
		keys[i] := keys[i - 16] # CASE WHEN i % 16 < 4 THEN get_byte(box, keys[i - i % 4 - 4 + (i + 1) % 4]) ELSE keys[i - 4] END;
		IF i % 16 = 0 THEN
			keys[i] := keys[i] # round_constant;
			round_constant := (round_constant << 1) # ((round_constant >> 7) * 283);
		END IF;
	END LOOP;
	FOR block IN 0..length(value) - 1 BY 16 LOOP
		FOR i IN 0..15 LOOP
			state[i] := get_byte(value, block + i) # keys[i + CASE WHEN encrypts THEN 0 ELSE 160 END];
		END LOOP;
		FOR round IN 1..10 LOOP
			before := state;
			FOR i IN 0..15 LOOP
				state[i] := CASE WHEN encrypts THEN get_byte(box, before[i * 5 % 16])
					ELSE (position(set_byte('0', 0, before[i * 13 % 16]) IN box) - 1) # keys[160 - 16 * round + i] END;
			END LOOP;
			-- Mixing the columns three times undoes mixing them once.
			FOR mixing IN 1..CASE WHEN round = 10 THEN 0 WHEN encrypts THEN 1 ELSE 3 END LOOP
				before := state;
				FOR i IN 0..15 LOOP
					t := before[i] # before[i - i % 4 + (i + 1) % 4];
					state[i] := (t << 1) # ((t >> 7) * 283) # before[i # 1] # before[i # 2] # before[i # 3];
				END LOOP;
			END LOOP;
			CONTINUE WHEN NOT encrypts;
			FOR i IN 0..15 LOOP
				state[i] := state[i] # keys[16 * round + i];
			END LOOP;
		END LOOP;
		FOR i IN 0..15 LOOP
			value := set_byte(value, block + i, state[i]);
		END LOOP;
	END LOOP;
	RETURN value;
END $body$;

-- As many bytes as each one's value.
CREATE FUNCTION sproc_aes_padding(count integer) RETURNS bytea
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN count BETWEEN 1 AND 16 THEN decode(repeat(lpad(to_hex(count), 2, '0'), count), 'hex') END;

CREATE FUNCTION sproc_aes_encrypt(value bytea, key bytea) RETURNS bytea
LANGUAGE sql IMMUTABLE STRICT
RETURN sproc_aes(value || sproc_aes_padding(16 - length(value) % 16), key, true);

CREATE FUNCTION sproc_aes_decrypt(value bytea, key bytea) RETURNS bytea
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN value <> '' AND length(value) % 16 = 0 THEN (
	SELECT substr(plain, 1, length(plain) - count) FROM sproc_aes(value, key, false) plain, get_byte(plain, length(plain) - 1) count
	WHERE substr(plain, length(plain) - count + 1) = sproc_aes_padding(count)) END;
