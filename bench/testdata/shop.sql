CREATE TABLE customers (
  id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY,
  name VARCHAR(60) NOT NULL,
  mail VARCHAR(80) NOT NULL UNIQUE,
  joined DATE NOT NULL
);
CREATE TABLE orders (
  id BIGINT AUTO_INCREMENT PRIMARY KEY,
  customer INT UNSIGNED NOT NULL,
  placed DATETIME NOT NULL,
  state ENUM('open', 'paid', 'sent') NOT NULL,
  total DECIMAL(10,2) NOT NULL,
  weight DOUBLE,
  remark VARCHAR(200),
  KEY (placed),
  FOREIGN KEY (customer) REFERENCES customers (id)
);
INSERT INTO customers
  SELECT seq, CONCAT('Zoë O''Neill ', seq), CONCAT(LEFT(MD5(seq), 10), '.', seq, '@example.org'), '2020-01-01' + INTERVAL seq % 1500 DAY
  FROM seq_1_to_{customers};
INSERT INTO orders
  SELECT seq, 1 + CRC32(seq) % {customers}, '2024-01-01' + INTERVAL seq * 3 + CRC32(seq) % 600 SECOND, 1 + seq % 3, CRC32(seq) % 100000 / 100,
    NULLIF(seq % 97, 0) / 8e0, IF(seq % 4, CONCAT('Leave at door ', MD5(seq)), NULL)
  FROM seq_1_to_{orders}
