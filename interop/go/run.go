package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// longestCall bounds the wait for a first result when one call outlasts the measurement.
const longestCall = 30 * time.Second

type result struct {
	Scenario string   `json:"scenario"`
	Value    float64  `json:"value"`
	Unit     string   `json:"unit"`
	P50      int64    `json:"p50_us,omitempty"`
	P99      int64    `json:"p99_us,omitempty"`
	Bulk     *float64 `json:"bulk_mb_s,omitempty"`
}

func (r result) String() string {
	text := fmt.Sprintf("%-7s %12.1f %s", r.Scenario, r.Value, r.Unit)
	if r.P99 > 0 {
		text += fmt.Sprintf("  p50 %d us  p99 %d us", r.P50, r.P99)
	}
	if r.Bulk != nil {
		text += fmt.Sprintf("  bulk %.1f MB/s", *r.Bulk)
	}
	return text
}

func benchRun(o options, flags []string) error {
	chosen := slices.DeleteFunc(slices.Clone(scenarios), func(sc scenario) bool { return !sc.isChosen(o) })
	if len(chosen) == 0 {
		return fmt.Errorf("there is no scenario %q for %s", o.scenario, o.protocol)
	}
	if o.seconds <= 0 {
		return errors.New("--seconds must be positive")
	}
	e, err := newEndpoint(o, client)
	if err != nil {
		return err
	}
	if e.connect == "" {
		var stop func()
		if e.connect, stop, err = startServer(flags); err != nil {
			return err
		}
		defer stop()
	}
	for _, sc := range chosen {
		if err := runScenario(e, sc); err != nil {
			return fmt.Errorf("%s: %w", sc.name, err)
		}
	}
	return nil
}

// runScenario prints before it closes, because benchmarks/compare dates the measurement by that line.
func runScenario(e *endpoint, sc scenario) error {
	d := newDialer(e)
	defer d.Close()
	r, err := measure(d, sc)
	if err != nil {
		return err
	}
	if e.json {
		return json.NewEncoder(os.Stdout).Encode(r)
	}
	fmt.Println(r)
	return nil
}

// startServer runs this program again as the server, with the same tuning.
func startServer(flags []string) (address string, stop func(), err error) {
	self, err := os.Executable()
	if err != nil {
		return "", nil, err
	}
	command := exec.Command(self, slices.Concat([]string{"bench", "serve"}, flags, []string{"--listen", "127.0.0.1:0"})...)
	command.Stderr = os.Stderr
	output, err := command.StdoutPipe()
	if err != nil {
		return "", nil, err
	}
	if err := command.Start(); err != nil {
		return "", nil, err
	}
	stop = func() {
		_ = command.Process.Kill()
		_ = command.Wait()
	}
	line, err := bufio.NewReader(output).ReadString('\n')
	if err != nil {
		stop()
		return "", nil, fmt.Errorf("the server did not start: %w", err)
	}
	return strings.TrimSpace(strings.TrimPrefix(line, listeningPrefix)), stop, nil
}

func measure(d *dialer, sc scenario) (result, error) {
	openers, err := d.openers(sc)
	if err != nil {
		return result{}, err
	}
	if sc.name == "idle" {
		size, err := measureIdle(openers[0])
		return result{Scenario: sc.name, Value: math.Round(size), Unit: "B/stream"}, err
	}
	m := new(meter)
	failures := make(chan error, len(openers)*(sc.uploaders+sc.callers+sc.churners))
	for _, o := range openers {
		startWorkers(o, sc, m, failures)
	}
	wait := func(duration time.Duration) error {
		select {
		case err := <-failures:
			return err
		case <-time.After(duration):
			return nil
		}
	}

	length := time.Duration(d.endpoint.seconds * float64(time.Second))
	warmup := length / 2
	override(&warmup, time.Duration(d.endpoint.warmup*float64(time.Second)))
	if err := wait(warmup); err != nil {
		return result{}, err
	}
	m.reset()
	start, ackedBefore := time.Now(), d.acked()
	err = wait(length)
	for err == nil && sc.callers > 0 && m.operations.Load() == 0 {
		if time.Since(start) > length+longestCall {
			return result{}, errors.New("no call was answered")
		}
		err = wait(10 * time.Millisecond)
	}
	delivered := m.bytes.Load()
	if canCountAcked {
		// The library and the socket can hold seconds of a slow link's traffic that writes took.
		delivered = d.acked() - ackedBefore - m.operations.Load()*messageSize
	}
	return summarize(sc, m, delivered, time.Since(start)), err
}

// startWorkers starts workers that run until the connection closes, and reports why each ended.
func startWorkers(o opener, sc scenario, m *meter, failures chan<- error) {
	start := func(count int, work func() error) {
		for range count {
			go func() { failures <- work() }()
		}
	}
	start(sc.callers, func() error { return callRepeatedly(o, m) })
	start(sc.churners, func() error { return churn(o, m) })
	start(sc.uploaders, func() (err error) {
		for err == nil {
			err = upload(o, sc, m)
		}
		return err
	})
}

func summarize(sc scenario, m *meter, delivered int64, elapsed time.Duration) result {
	perSecond := func(amount float64) float64 { return math.Round(amount/elapsed.Seconds()*100) / 100 }
	megabytes := perSecond(float64(delivered) / 1e6)
	if sc.callers+sc.churners == 0 {
		return result{Scenario: sc.name, Value: megabytes, Unit: "MB/s"}
	}
	r := result{Scenario: sc.name, Value: perSecond(float64(m.operations.Load())), Unit: "op/s"}
	if sc.callers > 0 {
		r.P50, r.P99 = m.percentile(0.5).Microseconds(), m.percentile(0.99).Microseconds()
	}
	if sc.uploaders > 0 {
		r.Bulk = &megabytes
	}
	return r
}
