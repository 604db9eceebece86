package migrate

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/value"
)

// The tests of whole migrations are those of the command. These have what MariaDB cannot show.

func TestParseDefinitionOfMySQL8(t *testing.T) {
	const columns = "CREATE TABLE `t` (\n  `id` int NOT NULL AUTO_INCREMENT /*!80023 INVISIBLE */,\n  `a,(` text COMMENT 'AUTO_INCREMENT=1, KEY (',\n  PRIMARY KEY (`id`),"
	const check = "\n  CONSTRAINT `c` CHECK ((`id` <> 3)) /*!80016 NOT ENFORCED */\n) ENGINE=InnoDB"
	const options = " COMMENT=' AUTO_INCREMENT=5'\n/*!50100 PARTITION BY HASH (`id`) */"
	d := parseDefinition(columns + "\n  KEY `f` ((lower(`a,(`))) /*!80000 INVISIBLE */,\n  CONSTRAINT `p` FOREIGN KEY (`id`) REFERENCES `u` (`id`)," + check + " AUTO_INCREMENT=77" + options)
	if d.create != columns+check+" AUTO_INCREMENT=77"+options || d.counter != "77" || !strings.HasSuffix(d.shape, check+options) ||
		!slices.Equal(d.indexes, []key{{name: "f", text: "KEY `f` ((lower(`a,(`))) /*!80000 INVISIBLE */"}}) ||
		!slices.Equal(d.foreignKeys, []key{{"p", "CONSTRAINT `p` FOREIGN KEY (`id`) REFERENCES `u` (`id`)", "u"}}) {
		t.Errorf("got %#v", d)
	}
}

func TestRename(t *testing.T) {
	r := renamer{"hr", "main", map[string]bool{"hr": true, "pay": true, "dept": true, "f": true}, map[string]bool{"id": true, "dept": true}}
	for _, test := range []struct {
		text, want string
		doubtful   bool
	}{
		{"SELECT `hr`.pay.id, hr.f(1) FROM hr.pay, hr.dept", "SELECT `main`.pay.id, `main`.f(1) FROM `main`.pay, `main`.dept", false},
		{"SELECT hr.id, hr.hr.id FROM hr.hr JOIN hr.pay", "SELECT hr.id, `main`.hr.id FROM `main`.hr JOIN `main`.pay", false},
		{"SELECT hr.dept FROM hr", "SELECT hr.dept FROM hr", true},
		{"SELECT 'me@hr.example', 'ask hr. Then'", "SELECT 'me@hr.example', 'ask hr. Then'", false},
		{"PREPARE s FROM 'SELECT * FROM hr.pay'", "PREPARE s FROM 'SELECT * FROM hr.pay'", true},
	} {
		if got, doubtful := r.rename(test.text, 0); got != test.want || doubtful != test.doubtful {
			t.Errorf("%s: got %s, %v", test.text, got, doubtful)
		}
	}
}

func scannerOf(rows ...[]value.Value) scanner {
	return func(each func([]value.Value) error) error {
		for _, row := range rows {
			if err := each(row); err != nil {
				return err
			}
		}
		return nil
	}
}

func TestChecksum(t *testing.T) {
	row := func(a, b value.Value) []value.Value { return []value.Value{a, b} }
	a, b, empty := value.String("a"), value.String("b"), value.String("")
	seen := map[uint64]int{}
	for i, rows := range [][][]value.Value{
		{}, {row(a, b)}, {row(b, a)}, {row(a, b), row(a, b)}, {row(a, a), row(b, b)}, {row(a, b), row(b, a)}, {row(value.String("ab"), empty)},
		{row(a, empty)}, {row(a, value.Null)}, {row(a, value.Float(1.2345678))}, {row(a, value.Float(1.2345679))},
	} {
		forwards, _ := scannerOf(rows...).checksum()
		slices.Reverse(rows)
		if backwards, _ := scannerOf(rows...).checksum(); backwards != forwards {
			t.Errorf("the checksum of case %d depends on the order", i)
		}
		if j, ok := seen[forwards.sum]; ok {
			t.Errorf("cases %d and %d have the same checksum", j, i)
		}
		seen[forwards.sum] = i
	}
}

func TestChunksAreBounded(t *testing.T) {
	for _, row := range [][]value.Value{{value.Int(1), value.Int(2)}, {value.String(string(make([]byte, chunkText/4)))}} {
		endless := func(each func([]value.Value) error) (err error) {
			for err == nil {
				err = each(row)
			}
			return err
		}
		chunks, abandoned, ended := make(chan chunk), make(chan struct{}), make(chan error)
		go func() {
			_, err := readChunks(endless, chunks, abandoned)
			ended <- err
		}()
		first, second := <-chunks, <-chunks
		if len(first.values) > chunkValues || first.text > chunkText || second.first != int64(len(first.values)/len(row))+1 {
			t.Errorf("a chunk has %d values and %d bytes, and the next begins with row %d", len(first.values), first.text, second.first)
		}
		close(abandoned)
		if err := <-ended; !errors.Is(err, errAbandoned) {
			t.Errorf("reading ended with %v", err)
		}
	}
}
