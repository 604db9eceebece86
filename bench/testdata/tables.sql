CREATE TABLE account (id INT PRIMARY KEY, balance DECIMAL(12,2) NOT NULL);
CREATE TABLE ledger (payer INT NOT NULL, payee INT NOT NULL, paid DECIMAL(12,2) NOT NULL);
CREATE TABLE item (id INT PRIMARY KEY, amount INT NOT NULL);
CREATE TABLE running (id INT PRIMARY KEY, so_far BIGINT NOT NULL);
CREATE TABLE warehouse (id INT PRIMARY KEY, taken DECIMAL(12,2) NOT NULL);
CREATE TABLE district (id INT PRIMARY KEY, tax DECIMAL(4,4) NOT NULL, taken DECIMAL(12,2) NOT NULL, next_order INT NOT NULL);
CREATE TABLE customer (id INT PRIMARY KEY, name VARCHAR(20) NOT NULL, discount DECIMAL(4,4) NOT NULL, owed DECIMAL(12,2) NOT NULL, payments INT NOT NULL);
CREATE TABLE stock (id INT PRIMARY KEY, price DECIMAL(6,2) NOT NULL, quantity INT NOT NULL);
CREATE TABLE orders (district INT, id INT, customer INT NOT NULL, PRIMARY KEY (district, id));
CREATE TABLE order_line (district INT, order_id INT, line INT, stock INT NOT NULL, amount DECIMAL(12,2) NOT NULL, PRIMARY KEY (district, order_id, line));
CREATE TABLE history (customer INT NOT NULL, amount DECIMAL(12,2) NOT NULL, note VARCHAR(40) NOT NULL);
CREATE TABLE digit (d INT);
INSERT INTO digit VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9);
INSERT INTO item SELECT 1 + a.d + 10 * b.d + 100 * c.d + 1000 * e.d + 10000 * f.d, a.d + b.d FROM digit a, digit b, digit c, digit e, digit f;
INSERT INTO account SELECT id, 1000000 FROM item WHERE id <= 1000;
INSERT INTO warehouse VALUES (1, 0);
INSERT INTO district SELECT id, 0.1, 0, 1 FROM item WHERE id <= 10;
INSERT INTO customer SELECT id, 'Ada', 0.05, 0, 0 FROM item WHERE id <= 1000;
INSERT INTO stock SELECT id, 2.50, 50 FROM item WHERE id <= 1000
