package main

import (
	"math"
	"math/bits"
	"sync/atomic"
	"time"
)

// Latencies are counted in buckets that keep this many leading bits, so within 1%.
const precisionBits = 8

// A meter counts the work of every worker in a scenario.
type meter struct {
	bytes, operations atomic.Int64
	latencies         [64 << precisionBits]atomic.Int64
}

func (m *meter) record(latency time.Duration) {
	shift := max(0, bits.Len64(uint64(latency))-precisionBits)
	m.latencies[shift<<precisionBits+int(latency>>shift)].Add(1)
	m.operations.Add(1)
}

func (m *meter) reset() {
	m.bytes.Store(0)
	m.operations.Store(0)
	for i := range m.latencies {
		m.latencies[i].Store(0)
	}
}

func (m *meter) percentile(fraction float64) time.Duration {
	rank := int64(math.Ceil(fraction * float64(m.operations.Load())))
	for i := range m.latencies {
		if rank -= m.latencies[i].Load(); rank <= 0 {
			return time.Duration(i%(1<<precisionBits)) << (i >> precisionBits)
		}
	}
	return 0
}
