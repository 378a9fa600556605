package main

import (
	"fmt"
	"io"
)

// A pattern is the endless test data of one label, and a position in it.
type pattern struct{ position uint32 }

func newPattern(label uint32) *pattern { return &pattern{label * 1_000_003} }

func (p *pattern) next() byte {
	p.position++
	return byte(p.position * 2_654_435_761 >> 24)
}

func (p *pattern) write(w io.Writer, size int) error {
	block := make([]byte, min(size, blockSize))
	for ; size > 0; size -= len(block) {
		block = block[:min(size, len(block))]
		for i := range block {
			block[i] = p.next()
		}
		if _, err := w.Write(block); err != nil {
			return err
		}
	}
	return nil
}

// check reads and compares until it has seen limit bytes or the stream ends, and returns the count.
func (p *pattern) check(r io.Reader, limit int) (int, error) {
	block := make([]byte, min(limit, blockSize))
	count := 0
	for count < limit {
		n, err := r.Read(block[:min(limit-count, len(block))])
		for _, b := range block[:n] {
			if b != p.next() {
				return count, fmt.Errorf("byte %d differs", count)
			}
			count++
		}
		if err == io.EOF {
			break
		}
		if err != nil {
			return count, err
		}
	}
	return count, nil
}
