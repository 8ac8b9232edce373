package table

import (
	"example.com/bgen/internal/series/standard"
)

// A powerSet is what the rules of a PSet hold besides their entries.
type powerSet struct {
	// stocks are the scarce sizes of a Plenty, rising, or the one size of a Neutrals.
	stocks []*stock
	// rows[i] holds the entries of a Distinct for the sets that take nothing from the
	// first i stocks.
	rows []row
}

// A row is entries by size. It has none, or a number with m = 0, for the sizes at which
// its stocks add nothing.
type row struct {
	least   int
	entries []number
}

// plenty returns the entry of a Plenty, or makes a stock of the size.
func (f *filler) plenty(r *rule, n int) (number, error) {
	all := f.rules[r.Terms[0].A].at(n)
	most := int(int64(f.form.Size) / max(r.Level, 1) / int64(n))
	if all.m == 0 || most < 2 {
		return all, nil
	}
	s, err := f.newStock(r, n, most)
	if s == nil {
		return all, err
	}
	r.stocks = append(r.stocks, s)
	return zero, err
}

func (f *filler) neutrals(r *rule) (number, error) {
	s, err := f.newStock(r, 0, r.Count)
	if err != nil || r.Count >= len(s.ways) {
		return zero, err
	}
	r.stocks = []*stock{s}
	return s.ways[r.Count], nil
}

// plentiful returns the entry for the sets of a Distinct that take from no stock.
// The rule may also be One, which is left of a PSet that has all its components.
func (t *Table) plentiful(r *rule, n int) number {
	if r.Op == standard.Distinct {
		r = &t.rules[r.Terms[0].A]
	}
	return r.at(n)
}

// from returns the entry for the sets of a Distinct that skip so many stocks.
func (t *Table) from(r *rule, skipped, n int) number {
	if r.powerSet != nil && skipped < len(r.rows) {
		row := &r.rows[skipped]
		if i := uint(n - row.least); i < uint(len(row.entries)) && row.entries[i].m != 0 {
			return row.entries[i]
		}
	}
	return t.plentiful(r, n)
}

// after returns what is left of a Distinct after one more component, or nil.
func (t *Table) after(r *rule) *rule {
	if len(r.Terms) < 2 {
		return nil
	}
	return &t.rules[r.Terms[1].B]
}

// stocksOf returns the stocks of a Distinct.
func (t *Table) stocksOf(r *rule) []*stock {
	if len(r.Terms) < 2 {
		return nil
	}
	return t.rules[r.Terms[1].A].stocks
}

// distinct returns the entry of a Distinct, and fills its rows. A set that takes its
// smallest scarce components, j of them, from stock i, is finished by one that skips
// the first i+1 stocks.
func (f *filler) distinct(r *rule, n int) (number, error) {
	entry, stocks := f.plentiful(r, n), f.stocksOf(r)
	added := false
	for i := len(stocks) - 1; i >= 0; i-- {
		s, total := stocks[i], newSum()
		for j, rest := 1, f.after(r); j < len(s.ways) && j*s.size <= n && rest != nil; j, rest = j+1, f.after(rest) {
			total.addProduct(s.ways[j], f.from(rest, i+1, n-j*s.size))
		}
		f.steps += total.roundings
		if total.m != 0 {
			total.addProduct(one, entry)
			entry, added = f.upper(&total), true
		}
		for added && len(r.rows) <= i {
			if err := f.hold(f.ctx, bytesOfNumber*int64(r.Most-n+1)); err != nil {
				return zero, err
			}
			r.rows = append(r.rows, row{n, make([]number, r.Most-n+1)})
		}
		if added {
			r.rows[i].entries[n-r.rows[i].least] = entry
		}
	}
	return entry, nil
}

// takeDistinct draws the scarce components of a set of size n, and returns the task
// for the others.
func (b *Builder) takeDistinct(r *rule, n int) (next task, ok bool) {
	stocks := b.stocksOf(r)
	for skipped := 0; r.Op == standard.Distinct; {
		var i, j int
		var rest *rule
		if entry := b.from(r, skipped, n); entry != b.plentiful(r, n) {
			for b.start(entry, 1); b.scanning(); {
				i, j, rest = b.scanStocks(r, stocks, skipped, n)
			}
			if !b.picked {
				return next, false
			}
		}
		if j == 0 {
			return task{r.Terms[0].A, int32(n), 1}, true
		}
		if !b.take(stocks[i], j) {
			return next, false
		}
		r, skipped, n = rest, i+1, n-j*stocks[i].size
	}
	return next, true
}

// scanStocks offers the options of a Distinct: no scarce component, or j from stock i.
func (b *Builder) scanStocks(r *rule, stocks []*stock, skipped, n int) (i, j int, rest *rule) {
	if b.offer(one, one, b.plentiful(r, n), 1) {
		return 0, 0, nil
	}
	for i = skipped; i < len(stocks) && stocks[i].size <= n; i++ {
		s := stocks[i]
		for j, rest = 1, b.after(r); j < len(s.ways) && j*s.size <= n && rest != nil; j, rest = j+1, b.after(rest) {
			if b.offer(one, s.ways[j], b.from(rest, i+1, n-j*s.size), 1) {
				return i, j, rest
			}
		}
	}
	return 0, 0, nil
}
