package bench

import (
	"database/sql"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

// A handTx is a transaction of statements that stay prepared, as careful
// hand-written code has them. After an error it does nothing.
type handTx struct {
	site     *site
	tb       testing.TB
	prepared map[string]*sql.Stmt
	bound    map[string]*sql.Stmt
	tx       *sql.Tx
	err      error
}

// byHand is a contender that runs body in a transaction, and then result.
func (s *site) byHand(tb testing.TB, body func(h *handTx) (result func() string)) contender {
	h := &handTx{site: s, tb: tb, prepared: map[string]*sql.Stmt{}, bound: map[string]*sql.Stmt{}}
	return contender{"hand", func() (string, error) {
		if h.tx, h.err = s.bare.Begin(); h.err != nil {
			return "", h.err
		}
		result := body(h)
		if h.err != nil {
			return "", errors.Join(h.err, h.tx.Rollback())
		}
		h.err, h.tx = h.tx.Commit(), nil
		clear(h.bound)
		text := result()
		return text, h.err
	}}
}

func (h *handTx) stmt(query string) *sql.Stmt {
	stmt := h.prepared[query]
	if stmt == nil {
		text := h.site.Bind(query)
		if h.site.Backend == SQLite {
			text = strings.TrimSuffix(text, " FOR UPDATE")
		}
		stmt = prepare(h.tb, h.site.bare, text)
		h.prepared[query] = stmt
	}
	if h.tx == nil {
		return stmt
	}
	if h.bound[query] == nil {
		h.bound[query] = h.tx.Stmt(stmt)
	}
	return h.bound[query]
}

func (h *handTx) exec(query string, args ...any) {
	if h.err == nil {
		_, h.err = h.stmt(query).Exec(args...)
	}
}

func (h *handTx) scan(query string, args []any, dest ...any) {
	if h.err == nil {
		h.err = h.stmt(query).QueryRow(args...).Scan(dest...)
	}
}

func transferByHand(h *handTx) func() string {
	var funds float64
	h.scan("SELECT balance FROM account WHERE id = ? FOR UPDATE", []any{1}, &funds)
	if h.err == nil && funds < 0.25 {
		h.err = errors.New("not enough")
	}
	h.exec("UPDATE account SET balance = balance - ? WHERE id = ?", "0.25", 1)
	h.exec("UPDATE account SET balance = balance + ? WHERE id = ?", "0.25", 2)
	h.exec("INSERT INTO ledger (payer, payee, paid) VALUES (?, ?, ?)", 1, 2, "0.25")
	return func() string { return "1" }
}

func copyByHand(n int) func(h *handTx) func() string {
	return func(h *handTx) func() string {
		h.exec("DELETE FROM running")
		var total int64
		for _, item := range h.items(n) {
			total += item[1]
			h.exec("INSERT INTO running VALUES (?, ?)", item[0], total)
		}
		return func() (most string) {
			h.scan("SELECT MAX(so_far) FROM running", nil, &most)
			return most
		}
	}
}

func (h *handTx) items(n int) (items [][2]int64) {
	rows, err := h.stmt("SELECT id, amount FROM item WHERE id <= ? ORDER BY id").Query(n)
	for err == nil && rows.Next() {
		var item [2]int64
		err = rows.Scan(&item[0], &item[1])
		items = append(items, item)
	}
	if err == nil {
		err = rows.Err()
	}
	h.err = errors.Join(h.err, err)
	return items
}

func newOrderByHand(h *handTx) func() string {
	const district, customer, firstItem = 3, 7, 100
	var number, onHand int
	var rate, rebate, cost, total float64
	h.scan("SELECT next_order, tax FROM district WHERE id = ? FOR UPDATE", []any{district}, &number, &rate)
	h.exec("UPDATE district SET next_order = ? WHERE id = ?", number+1, district)
	h.scan("SELECT discount FROM customer WHERE id = ?", []any{customer}, &rebate)
	h.exec("INSERT INTO orders VALUES (?, ?, ?)", district, number, customer)
	for n := range 10 {
		h.scan("SELECT price, quantity FROM stock WHERE id = ? FOR UPDATE", []any{firstItem + n}, &cost, &onHand)
		if onHand < 15 {
			onHand += 91
		}
		h.exec("UPDATE stock SET quantity = ? WHERE id = ?", onHand-5, firstItem+n)
		h.exec("INSERT INTO order_line VALUES (?, ?, ?, ?, ?)", district, number, n, firstItem+n, cost*5)
		total += cost * 5
	}
	return func() string { return fmt.Sprintf("%.2f", math.Round(total*(1+rate)*(1-rebate)*100+1e-6)/100) }
}

func paymentByHand(h *handTx) func() string {
	const district, customer, amount = 3, 7, "12.50"
	var who string
	h.exec("UPDATE warehouse SET taken = taken + ? WHERE id = 1", amount)
	h.exec("UPDATE district SET taken = taken + ? WHERE id = ?", amount, district)
	h.scan("SELECT name FROM customer WHERE id = ? FOR UPDATE", []any{customer}, &who)
	h.exec("UPDATE customer SET owed = owed - ?, payments = payments + 1 WHERE id = ?", amount, customer)
	h.exec("INSERT INTO history VALUES (?, ?, ?)", customer, amount, "paid by "+who)
	return func() string { return who }
}
