package main

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"example.com/bgen/internal/base/source"
)

// command is one of the things that bgen does.
type command struct {
	name    string
	summary string // one line, for the list of commands
	about   string // its own help, from the usage lines to the flags
	// define adds the command's flags to f. The action reads them once parsed.
	define func(f *flagSet) action
}

// commands lists the commands. The first needs no name on the command line.
func commands() []command {
	return []command{
		sampleCommand(),
		oracleCommand(),
		radiusCommand(),
		countCommand(),
		listCommand(),
		tuneCommand(),
		convertCommand(),
		perfectCommand(),
		hittingCommand(),
	}
}

func findCommand(name string) (command, error) {
	var names []string
	for _, c := range commands() {
		if c.name == name {
			return c, nil
		}
		names = append(names, c.name)
	}
	cure := source.Cure(name, names, "the commands are "+strings.Join(names, ", "))
	if info, err := os.Stat(name); err == nil && !info.IsDir() {
		cure = "to read that file, put --spec before it"
	}
	return command{}, usagef("unknown command %s; %s", source.Quote(name), cure)
}

// parseCommandLine returns what the arguments ask for.
func parseCommandLine(args []string) (action, commonFlags, error) {
	if len(args) == 0 {
		return nil, commonFlags{}, usagef("nothing to do\n\n%s\nRun bgen --help for the flags.", overview())
	}
	switch args[0] {
	case "help":
		args = append(slices.Clone(args[1:]), "--help")
	case "version":
		args = append(slices.Clone(args[1:]), "--version")
	}
	c, named := commands()[0], !strings.HasPrefix(args[0], "-")
	if named {
		var err error
		if c, err = findCommand(args[0]); err != nil {
			return nil, commonFlags{}, err
		}
		args = args[1:]
	}
	f, act := newFlagSet(c)
	err := f.parse(args)
	switch {
	case f.common.help && !named:
		return say(overview() + "\nFlags of sample:\n" + f.usages()), commonFlags{}, nil
	case f.common.help:
		return say(c.about + "\nFlags:\n" + f.usages()), commonFlags{}, nil
	case f.common.version:
		return say(version()), commonFlags{}, nil
	}
	return act, f.common, err
}

func say(text string) action {
	return func(_ context.Context, a *app) error {
		_, err := a.out.WriteString(text)
		return err
	}
}

func overview() string {
	var b strings.Builder
	b.WriteString(`bgen draws random combinatorial objects, with exactly the law that it states.

Usage:
  bgen --spec FILE --size N     an object of size N, all being equally likely
  bgen --spec FILE --x X        a Boltzmann sample
  bgen COMMAND [flags]          see bgen COMMAND --help

Example:
  bgen --expr 'T = 1 + Z*T*T' --size 20

Commands:
`)
	for _, c := range commands() {
		b.WriteString("  " + c.name + strings.Repeat(" ", max(10-len(c.name), 1)) + c.summary + "\n")
	}
	return b.String()
}

func version() string {
	release := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		release = info.Main.Version
	}
	return "bgen " + release + " " + runtime.Version() + " " + runtime.GOOS + "/" + runtime.GOARCH + "\n"
}
