package source

import (
	"strings"
	"testing"
)

func TestParseRat(t *testing.T) {
	for want, texts := range map[string][]string{
		"6/25": {"0.24", "6/25", "24e-2", ".24", "+2.4E−1", " 6 / 25 ", "0.6/2.5", "0.0024e+2"},
		"-3":   {"-3", "−3", "-3.", "-6/2"},
		"10/9": {"010/09"},
		"0":    {"0", "-0.0", "0e9999"},

		"2499999999999999999999999/10000000000000000000000000": {"0.2499999999999999999999999"},
	} {
		for _, text := range texts {
			if got, err := ParseRat(text); err != nil || got.RatString() != want {
				t.Errorf("%q gives %v, %v; want %s", text, got, err, want)
			}
		}
	}
}

func TestParseRatRefuses(t *testing.T) {
	for want, texts := range map[string][]string{
		"not a comma: 0.24":  {"0,24"},
		"1.500, or 1500 if":  {"1,500"},
		"without separators": {"1_000", "1 000", "1,000,000", "1.000,5"},
		"percentage":         {"20%"},
		"missing":            {"", " "},
		"divides by zero":    {"1/0", "0/0.0"},
		"limit of 10000":     {"1e10000", "1e-10000", "1e99999999999999999999", strings.Repeat("1", MaxDigits+1)},
		"write a decimal":    {"abc", "NaN", "inf", "0x10", "1/2e3", "1/2/3", "--1", "1/-2", ".", "e5", "1e", "1.2.3", "٣"},
	} {
		for _, text := range texts {
			if got, err := ParseRat(text); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%.30q gives %v, %v; want an error with %q", text, got, err, want)
			}
		}
	}
}

func TestParseInt(t *testing.T) {
	for text, want := range map[string]int64{"-5": -5, "1e6": 1e6, "6/2": 3} {
		if got, err := ParseInt(text, -5, 1e6); got != want || err != nil {
			t.Errorf("%q gives %d, %v", text, got, err)
		}
	}
	for _, text := range []string{"-6", "1000001", "1.5", "18446744073709551617", "x"} {
		if got, err := ParseInt(text, -5, 1e6); err == nil {
			t.Errorf("%q gives %d", text, got)
		}
	}
}
