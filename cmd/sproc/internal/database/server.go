package database

import (
	"context"
	"database/sql"
	"errors"
)

// A Server is a database as its own driver sees it, without sproc.
type Server struct{ *sql.DB }

// Query runs a statement and returns its rows as text, with "" for NULL.
func (s Server) Query(ctx context.Context, text string) (all [][]string, err error) {
	rows, err := s.QueryContext(ctx, text)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	columns, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	cells, targets := make([]sql.NullString, len(columns)), make([]any, len(columns))
	for i := range cells {
		targets[i] = &cells[i]
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		row := make([]string, len(cells))
		for i, cell := range cells {
			row[i] = cell.String
		}
		all = append(all, row)
	}
	return all, rows.Err()
}
