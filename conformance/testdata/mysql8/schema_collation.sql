# The collation that is reported for a schema is the one that a new table takes.
#! unconfirmed from the manual's page on the database character set and collation

CREATE TABLE note (body VARCHAR(9));
SELECT @@collation_database AS variable, default_collation_name FROM information_schema.schemata WHERE schema_name = DATABASE();
-- variable | DEFAULT_COLLATION_NAME
-- utf8mb4_0900_ai_ci | utf8mb4_0900_ai_ci
SELECT table_collation FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = 'note';
-- TABLE_COLLATION
-- utf8mb4_0900_ai_ci
SELECT collation_name FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'note';
-- COLLATION_NAME
-- utf8mb4_0900_ai_ci
