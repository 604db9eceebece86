-- The same logic for PostgreSQL's own interpreter. A function is one transaction.
CREATE FUNCTION int_loop(n int) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE i int := 0; total bigint := 0;
BEGIN
  WHILE i < n LOOP
    i := i + 1;
    IF i % 3 = 0 THEN total := total + i;
    ELSIF i % 5 = 0 THEN total := total - 1;
    ELSE total := total + 2;
    END IF;
  END LOOP;
  RETURN total;
END $$;

CREATE FUNCTION string_loop(n int) RETURNS int LANGUAGE plpgsql AS $$
DECLARE i int := 0; total int := 0; s varchar(100) := '';
BEGIN
  WHILE i < n LOOP
    i := i + 1;
    s := right(s, 20) || '-' || i;
    IF substring(s, 3, 1) = '1' THEN total := total + length(replace(s, '-', '')); END IF;
  END LOOP;
  RETURN total;
END $$;

CREATE FUNCTION decimal_loop(n int) RETURNS numeric LANGUAGE plpgsql AS $$
DECLARE i int := 0; total numeric(18,2) := 0; price numeric(10,2);
BEGIN
  WHILE i < n LOOP
    i := i + 1;
    price := i * 0.37;
    total := total + round(price * 1.19, 2);
  END LOOP;
  RETURN total;
END $$;

CREATE FUNCTION transfer(src int, dst int, amount numeric) RETURNS int LANGUAGE plpgsql AS $$
DECLARE funds numeric(12,2);
BEGIN
  SELECT balance INTO funds FROM account WHERE id = src FOR UPDATE;
  IF funds < amount THEN RAISE 'not enough'; END IF;
  UPDATE account SET balance = balance - amount WHERE id = src;
  UPDATE account SET balance = balance + amount WHERE id = dst;
  INSERT INTO ledger (payer, payee, paid) VALUES (src, dst, amount);
  RETURN 1;
END $$;

CREATE FUNCTION copy_rows(n int) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE r record; total bigint := 0;
BEGIN
  DELETE FROM running;
  FOR r IN SELECT id, amount FROM item WHERE id <= n ORDER BY id LOOP
    total := total + r.amount;
    INSERT INTO running VALUES (r.id, total);
  END LOOP;
  RETURN (SELECT max(so_far) FROM running);
END $$;

CREATE FUNCTION new_order(d int, c int, first_item int) RETURNS numeric LANGUAGE plpgsql AS $$
DECLARE number int; on_hand int; rate numeric; rebate numeric; cost numeric; total numeric := 0;
BEGIN
  SELECT next_order, tax INTO number, rate FROM district WHERE id = d FOR UPDATE;
  UPDATE district SET next_order = number + 1 WHERE id = d;
  SELECT discount INTO rebate FROM customer WHERE id = c;
  INSERT INTO orders VALUES (d, number, c);
  FOR n IN 0..9 LOOP
    SELECT price, quantity INTO cost, on_hand FROM stock WHERE id = first_item + n FOR UPDATE;
    UPDATE stock SET quantity = CASE WHEN on_hand < 15 THEN on_hand + 86 ELSE on_hand - 5 END WHERE id = first_item + n;
    INSERT INTO order_line VALUES (d, number, n, first_item + n, cost * 5);
    total := total + cost * 5;
  END LOOP;
  RETURN round(total * (1 + rate) * (1 - rebate), 2);
END $$;

CREATE FUNCTION payment(d int, c int, amount numeric) RETURNS text LANGUAGE plpgsql AS $$
DECLARE who text;
BEGIN
  UPDATE warehouse SET taken = taken + amount WHERE id = 1;
  UPDATE district SET taken = taken + amount WHERE id = d;
  SELECT name INTO who FROM customer WHERE id = c FOR UPDATE;
  UPDATE customer SET owed = owed - amount, payments = payments + 1 WHERE id = c;
  INSERT INTO history VALUES (c, amount, 'paid by ' || who);
  RETURN who;
END $$;
