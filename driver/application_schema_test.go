package driver_test

import . "github.com/sproc/sproc/internal/testdb"

// schemas has, in each backend's native DDL, the tables item, "Odd Name", keyless,
// part (whose rows have no one address) and child. The column v of item and
// those after it hold what MySQL's values cannot.
var schemas = map[string][]string{
	Postgres: {
		"CREATE TYPE mood AS ENUM ('low', 'High')",
		`CREATE TABLE item (id serial PRIMARY KEY, sku varchar(9) UNIQUE DEFAULT 'none', n int NOT NULL DEFAULT 4 CHECK (n < 1000),
			double int GENERATED ALWAYS AS (n * 2) STORED, v numeric, ok boolean DEFAULT true, token uuid, doc jsonb, mood mood, tags text[],
			at timestamptz, day date, span interval, pad char(4), blob bytea, f4 real, f8 float8, flags bit(3), host inet, clock time)`,
		`INSERT INTO item VALUES (DEFAULT, 'a', 1, DEFAULT, 1.500, false, 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '{"a": [1, "x\"y"]}', 'High',
			'{x,"y z",NULL}', '2024-11-03 01:30:00.25-04', '2024-02-29', '1 year 40 days', 'ab', '\x00ff', 0.1, 'NaN', B'101', '127.0.0.1', '23:59:59.5')`,
		"INSERT INTO item (sku, n, v, at, day) VALUES ('b', 2, 1e-40, '2024-11-03 01:30:00-05', 'infinity'), ('c', 3, 'NaN', NULL, '0044-03-15 BC')",
		`CREATE TABLE "Odd Name" ("Id" int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, "Full Name" text, gone boolean NOT NULL DEFAULT false,
			pos int UNIQUE INITIALLY DEFERRED)`,
		`CREATE UNIQUE INDEX ON "Odd Name" (lower("Full Name")) WHERE NOT gone`,
		"CREATE TABLE keyless (n int, s text, doc json)",
		"CREATE TABLE part (k timestamptz, n int) PARTITION BY LIST (n)",
		"CREATE TABLE part1 PARTITION OF part FOR VALUES IN (1)", "CREATE TABLE part2 PARTITION OF part DEFAULT",
		"CREATE TABLE child (id int PRIMARY KEY, item int REFERENCES item ON DELETE CASCADE, stamp int DEFAULT 0)",
		"CREATE FUNCTION stamp() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.stamp := NEW.stamp + 1; RETURN NEW; END $$",
		"CREATE TRIGGER stamp BEFORE INSERT OR UPDATE ON child FOR EACH ROW EXECUTE FUNCTION stamp()",
	},
	SQLite: {
		`CREATE TABLE item (id INTEGER PRIMARY KEY, sku VARCHAR(9) UNIQUE DEFAULT 'none', n INT NOT NULL DEFAULT 4 CHECK (n < 1000),
			double INT GENERATED ALWAYS AS (n * 2), v DECIMAL(5,2), ok BOOLEAN DEFAULT TRUE, at DATETIME, day DATE, blob BLOB, doc JSON, loose)`,
		`INSERT INTO item VALUES (NULL, 'a', 1, 1.005, 0, '2024-11-03T01:30:00.25-04:00', '2024-02-29', x'00ff', '{"a":  1}', 2.0)`,
		"INSERT INTO item (sku, n, v, at, blob, loose) VALUES ('b', 2, 'much', 1700000000, 'text', x''), ('c', 3, 7, 'never', 5, '007')",
		`CREATE TABLE "Odd Name" ("Id" INTEGER PRIMARY KEY AUTOINCREMENT, "Full Name" TEXT, gone BOOLEAN NOT NULL DEFAULT FALSE, pos INT)`,
		`CREATE UNIQUE INDEX name ON "Odd Name" (lower("Full Name")) WHERE NOT gone`,
		"CREATE TABLE keyless (n INT, s TEXT, doc JSON)",
		"CREATE TABLE part (k DATETIME, n INT, PRIMARY KEY (k, n)) WITHOUT ROWID",
		"CREATE TABLE child (id INT PRIMARY KEY, item INT REFERENCES item ON DELETE CASCADE, stamp INT DEFAULT 0)",
		"CREATE TRIGGER stamp AFTER UPDATE OF item ON child BEGIN UPDATE child SET stamp = stamp + 1 WHERE id = NEW.id; END",
	},
	MySQL: {
		`CREATE TABLE item (id INT AUTO_INCREMENT PRIMARY KEY, sku VARCHAR(9) UNIQUE DEFAULT 'none', n INT NOT NULL DEFAULT 4 CHECK (n < 1000),
			dbl INT AS (n * 2) STORED, v DECIMAL(40,20), ok BOOL DEFAULT TRUE, at TIMESTAMP(3) NULL, day DATE, blob1 BLOB, doc JSON,
			mood ENUM('low', 'High'), tags SET('x', 'y'), f4 FLOAT, big BIGINT UNSIGNED, flags BIT(3), clock TIME(1), y YEAR, latin VARCHAR(5) CHARACTER SET latin1)`,
		`INSERT INTO item VALUES (NULL, 'a', 1, DEFAULT, 1.5, 0, '2024-11-03 01:30:00.25', '2024-02-29', x'00ff', '{"a":  1}', 'High', 'x,y',
			0.1, 18446744073709551615, b'101', '-100:00:00.5', 2024, 'é')`,
		"INSERT INTO item (sku, n, day) VALUES ('b', 2, '0000-00-00'), ('c', 3, NULL)",
		"CREATE TABLE `Odd Name` (`Id` INT AUTO_INCREMENT PRIMARY KEY, `Full Name` TEXT, gone BOOL NOT NULL DEFAULT FALSE, pos INT)",
		"CREATE TABLE keyless (n INT, s TEXT, doc JSON)",
		"CREATE TABLE part (k VARCHAR(40), n INT) PARTITION BY HASH (n) PARTITIONS 2",
		"CREATE TABLE child (id INT PRIMARY KEY, item INT, stamp INT DEFAULT 0, FOREIGN KEY (item) REFERENCES item (id) ON DELETE CASCADE)",
		"CREATE TRIGGER stamp BEFORE UPDATE ON child FOR EACH ROW SET NEW.stamp = NEW.stamp + 1",
	},
}
