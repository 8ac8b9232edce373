package ising

import (
	"context"
	"slices"

	"example.com/bgen/internal/markov/cftp"
)

// A cell holds one site of two states, the lower in its low byte and the upper in its
// high byte, each as spin + 1. The border has spin 0. The sum of four neighbours is
// then n + 4 in each byte, and one addition compares both with a level.
const (
	border = 0x0101
	up     = 0x0202
	apart  = 0x0200
)

// pair follows the least and the greatest state. A greater state has a greater sum
// round every site, so the heat bath keeps the order.
type pair struct {
	rows, columns int
	cells         []uint16 // a border row, then each row and a border cell, then a border row
}

func newPair(rows, columns int) *pair {
	return &pair{rows, columns, slices.Repeat([]uint16{border}, (rows+2)*(columns+1))}
}

func (p *pair) row(r int) []uint16 { return p.cells[(r+1)*(p.columns+1):][:p.columns] }

func (p *pair) Reset() {
	for r := range p.rows {
		row := p.row(r)
		for c := range row {
			row[c] = apart
		}
	}
}

func (p *pair) Apply(events []int32) int64 {
	cells, columns := p.cells, uint32(p.columns)
	width := columns + 1
	for _, e := range events {
		site, level := uint32(e)/levels, uint32(e)%levels
		i := site + site/columns + width
		sum := cells[i-1] + cells[i+1] + cells[i-width] + cells[i+width]
		cells[i] = (sum + uint16(16-level)*border) >> 3 & up // bit 4 says that sum ≥ level
	}
	return 2 * int64(len(events))
}

func (p *pair) spins(shift int) []int {
	spins := make([]int, 0, p.rows*p.columns)
	for r := range p.rows {
		for _, cell := range p.row(r) {
			spins = append(spins, int(cell>>shift&2)-1)
		}
	}
	return spins
}

func (p *pair) Box() (lo, hi []int) { return p.spins(0), p.spins(8) }

func (p *pair) State() ([]int, bool) {
	if slices.Contains(p.cells, apart) {
		return nil, false
	}
	return p.spins(0), true
}

// Digest returns the number of sites at which the two states differ.
func (p *pair) Digest() (n uint64) {
	for _, cell := range p.cells {
		if cell == apart {
			n++
		}
	}
	return n
}

// states lists every state, numbered by the bits of the sites whose spin is +1.
func states(ctx context.Context, rows, columns int) (func() cftp.Bound[[]int, int32], error) {
	sites := rows * columns
	state := func(number int) []int {
		spins := make([]int, sites)
		for i := range spins {
			spins[i] = number>>i&1*2 - 1
		}
		return spins
	}
	table, err := cftp.NewTable(ctx, 1<<min(sites, 30), sites*levels, func(number int, images []int32) error {
		spins := state(number)
		for i := range spins {
			n := 0
			for _, step := range [...][2]int{{-1, 0}, {1, 0}, {0, -1}, {0, 1}} {
				if r, c := i/columns+step[0], i%columns+step[1]; r >= 0 && r < rows && c >= 0 && c < columns {
					n += spins[r*columns+c]
				}
			}
			for level := range levels {
				if images[i*levels+level] = int32(number &^ (1 << i)); level <= n+4 {
					images[i*levels+level] |= 1 << i
				}
			}
		}
		return nil
	})
	return cftp.States(table, state), err
}
