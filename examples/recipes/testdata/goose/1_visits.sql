-- +goose Up
CREATE TABLE visits (n INTEGER);

-- +goose StatementBegin
CREATE PROCEDURE visit()
BEGIN
  INSERT INTO visits VALUES (1), (2);
  SELECT COUNT(*) FROM visits;
END;
-- +goose StatementEnd

-- +goose Down
DROP PROCEDURE visit;
DROP TABLE visits;
