package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/rs/zerolog"
)

const (
	// bufferSize is how much output is gathered for one write.
	bufferSize = 64 << 10
	// grace is how long a command has to stop by itself once it is told to. After
	// that it is abandoned: it may be blocked on a pipe, which no context ends.
	grace = 250 * time.Millisecond
)

// An action is the work of a command, once its flags are parsed.
type action func(ctx context.Context, a *app) error

// app is what an action has of the outside world.
type app struct {
	stdin   io.Reader
	out     *bufio.Writer   // for results; a failed write is reported when the action ends
	console *console        // for all else
	log     *zerolog.Logger // silent without -v
	started time.Time

	// columns is the width of the terminal that shows the results, or 0.
	columns int
}

// printf writes results.
func (a *app) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(a.out, format, args...) // a.out keeps the error
}

// warn tells the user of something that does not stop the run.
func (a *app) warn(format string, args ...any) {
	a.console.printf("bgen: warning: "+format+"\n", args...)
}

// run is the whole program but for signals, and returns its exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, console: newConsole(stderr), log: new(zerolog.Nop()), started: time.Now()}
	act, common, err := parseCommandLine(args)
	if err == nil {
		err = a.supervise(ctx, act, common, stdout)
	}
	a.console.stop()
	status, message := outcome(err)
	if message != "" {
		a.console.printf("bgen: %s\n", message)
	}
	return status
}

// supervise runs act until it ends or must stop, and settles its output.
func (a *app) supervise(ctx context.Context, act action, common commonFlags, stdout io.Writer) error {
	ctx, release := limitMemory(ctx, common.maxMemory)
	defer release()
	if common.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, common.timeout,
			fmt.Errorf("stopped after %v: the --timeout has passed", common.timeout))
		defer cancel()
	}
	if common.verbose {
		a.log = a.console.logger()
	}
	var file outputFile
	defer file.discard()
	done := make(chan error, 1)
	go func() { done <- a.perform(ctx, act, &file, common.output, stdout) }()
	select {
	case err := <-done:
		switch {
		case err == nil:
			return file.commit()
		case ctx.Err() == nil:
			return err
		}
	case <-ctx.Done():
		select {
		case err := <-done:
			a.log.Debug().Err(err).Msg("stopped")
		case <-time.After(grace):
		}
	}
	return context.Cause(ctx)
}

func (a *app) perform(ctx context.Context, act action, file *outputFile, path string, stdout io.Writer) error {
	w, err := file.open(path, stdout)
	if err != nil {
		return err
	}
	if a.columns = terminalWidth(w); a.columns > 0 {
		w = a.console.share(w)
	}
	a.out = bufio.NewWriterSize(namedWriter{w, path}, bufferSize)
	err = act(ctx, a)
	// Samples drawn before a failure are still results.
	if flushErr := a.out.Flush(); err == nil {
		err = flushErr
	}
	if err == nil {
		err = file.sync()
	}
	return err
}
