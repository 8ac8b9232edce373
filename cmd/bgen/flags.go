package main

import (
	"errors"
	"slices"
	"strings"
	"time"

	"example.com/bgen/internal/base/source"
	"github.com/spf13/pflag"
)

// helpWidth is where help text wraps.
const helpWidth = 100

// repeatable is the type of the value of a flag that may be given many times.
const repeatable = "VALUES"

// flagSet holds the flags of one command, in the order in which help lists them.
// In a flag's help, a word in back quotes names its value.
type flagSet struct {
	*pflag.FlagSet
	common commonFlags
}

// commonFlags are the flags of every command.
type commonFlags struct {
	output                 string
	timeout                time.Duration
	maxMemory              int64
	verbose, help, version bool
}

func newFlagSet(c command) (*flagSet, action) {
	f := &flagSet{FlagSet: pflag.NewFlagSet(c.name, pflag.ContinueOnError)}
	f.SortFlags = false
	f.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		return pflag.NormalizedName(strings.Replace(name, "labeled", "labelled", 1))
	})
	act := c.define(f)
	f.textVar(&f.common.output, "output", "write the results to `FILE`, which is replaced only on success")
	valueVar(f, &f.common.timeout, "timeout", parseDuration, "stop with an error after the duration `D`, such as 30s or 5m")
	valueVar(f, &f.common.maxMemory, "max-memory", parseBytes, "stop with an error before needing `B` of memory, such as 2GiB (default: what the system allows)")
	f.BoolVarP(&f.common.verbose, "verbose", "v", false, "log the work on standard error")
	f.BoolVarP(&f.common.help, "help", "h", false, "show this help")
	f.BoolVar(&f.common.version, "version", false, "show the version")
	f.VisitAll(func(flag *pflag.Flag) {
		if flag.Value.Type() == "bool" {
			flag.Value = switchValue{flag.Value}
		}
	})
	return f, act
}

func (f *flagSet) usages() string { return f.FlagUsagesWrapped(helpWidth) }

func (f *flagSet) parse(args []string) error {
	// pflag passes over these in silence, taking them for flags of go test.
	for i, arg := range args {
		if strings.HasPrefix(arg, "-test.") && (i == 0 || !f.takesValue(args[i-1])) {
			name, _, _ := strings.Cut(arg, "=")
			return usagef("unknown flag %s; see bgen %s --help", source.Quote(name), f.Name())
		}
	}
	given := map[string]string{}
	err := f.ParseAll(args, func(flag *pflag.Flag, text string) error {
		if earlier, twice := given[flag.Name]; twice && earlier != text && flag.Value.Type() != repeatable {
			return usagef("--%s is given twice, as %s and as %s; keep one", flag.Name, source.Quote(earlier), source.Quote(text))
		}
		given[flag.Name] = text
		// A pattern may well start with two hyphens.
		next, looksLikeFlag := strings.CutPrefix(text, "--")
		if flag.NoOptDefVal == "" && looksLikeFlag && (flag.Name != "regex" || f.Lookup(next) != nil) {
			return usagef("--%s needs a value before %s", flag.Name, text)
		}
		if err := f.Set(flag.Name, text); err != nil {
			return usagef("--%s: %w", flag.Name, errors.Unwrap(err))
		}
		return nil
	})
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		return f.unknownFlag(unknown)
	}
	if missing, ok := errors.AsType[*pflag.ValueRequiredError](err); ok {
		value, help := pflag.UnquoteUsage(missing.GetFlag())
		return usagef("--%s needs a value (--%[1]s %s: %s)", missing.GetFlag().Name, value, help)
	}
	if err == nil && f.NArg() > 0 {
		return f.strayArgument(f.Arg(0))
	}
	return usage(err)
}

// takesValue reports whether arg is a flag whose value is the next argument.
func (f *flagSet) takesValue(arg string) bool {
	name, isLong := strings.CutPrefix(arg, "--")
	flag := f.Lookup(name)
	return isLong && flag != nil && flag.NoOptDefVal == ""
}

func (f *flagSet) unknownFlag(e *pflag.NotExistError) error {
	name, dashes := e.GetSpecifiedName(), "--"
	if short := e.GetSpecifiedShortnames(); short != "" {
		name, _, _ = strings.Cut(short, "=")
		dashes = "-"
	}
	var owners, known []string
	for _, c := range commands() {
		if other, _ := newFlagSet(c); other.Lookup(name) != nil {
			owners = append(owners, c.name)
		}
	}
	if len(owners) > 0 && !slices.Contains(owners, f.Name()) {
		return usagef("--%s does not apply to %s; leave it out, or run bgen %s", name, f.Name(), strings.Join(owners, " or "))
	}
	f.VisitAll(func(flag *pflag.Flag) { known = append(known, "--"+flag.Name) })
	return usagef("unknown flag %s; %s", source.Quote(dashes+name), source.Cure("--"+name, known, "see bgen "+f.Name()+" --help"))
}

func (f *flagSet) strayArgument(word string) error {
	cure := "every value follows its flag, as bgen " + f.Name() + " --help shows"
	if _, err := findCommand(word); err == nil {
		cure = "a command comes first, as in bgen " + word + " ..."
	} else if f.Changed("expr") {
		cure = "put the whole of --expr in single quotes"
	}
	return usagef("unexpected argument %s; %s", source.Quote(word), cure)
}

// exclude refuses two flags together. The cure says why, or what to do instead.
func (f *flagSet) exclude(a, b, cure string) error {
	if f.Changed(a) && f.Changed(b) {
		return usagef("--%s and --%s do not go together; %s", a, b, cure)
	}
	return nil
}
