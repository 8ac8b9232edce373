package source

import (
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"testing"
)

// checkError wants an *Error at "line:column" whose message holds text.
func checkError(t *testing.T, input string, err error, at, text string) {
	t.Helper()
	e, ok := errors.AsType[*Error](err)
	if !ok || fmt.Sprintf("%d:%d", e.Pos.Line, e.Pos.Column) != at || !strings.Contains(e.Msg, text) {
		t.Errorf("%.60q gives %v, want an error at %s with %q", input, err, at, text)
	}
}

func TestDecode(t *testing.T) {
	for data, want := range map[string]string{
		"":                                   "",
		"\xef\xbb\xbfa\r\nb\rc\n\x1a":        "a\nb\nc\n",
		"a\u00a0\u202f\u3000b\u200b\tc":      "a   b\tc",
		"\xff\xfe\xe9\x00\x35\xd8\xb5\xdc":   "é𝒵",
		"\xfe\xff\x00\xe9\xd8\x35\xdc\xb5":   "é𝒵",
		"a\x00b\x00":                         "ab",
		"\x00a\x00b":                         "ab",
		"n\x9cud \x80 Z\xa0\xd7\xa0\xe9\xa0": "nœud € Z × é ",
	} {
		if got, err := Decode("f", []byte(data)); got != want || err != nil {
			t.Errorf("%q gives %q, %v; want %q", data, got, err, want)
		}
	}
}

func TestDecodeRefuses(t *testing.T) {
	for _, c := range [][3]string{
		{"\xff\xfe\x00\x00a\x00\x00\x00", "1:1", "UTF-32"},
		{"\x1f\x8b\x08", "1:1", "archive"},
		{`{\rtf1 classes`, "1:1", "formatted document"},
		{"\xff\xfea\x00\n\x00b", "2:1", "damaged"},
		{"a\x00\x35\xd8b\x00", "1:2", "damaged"},
		{"a\x00\x35\xd8", "1:2", "damaged"},
		{"é\nab\xe9", "2:3", "mixes encodings"},
		{"ab\x81", "1:3", "neither UTF-8"},
		{"ab\né\x00", "2:2", "U+0000"},
		{"caf\ufffd", "1:4", "type it again"},
	} {
		_, err := Decode("f", []byte(c[0]))
		checkError(t, c[0], err, c[1], c[2])
	}
}

func TestReadStopsAtTheLimit(t *testing.T) {
	_, err := Read("f", rand.Reader)
	checkError(t, "an endless stream", err, "0:0", "over the limit")
}
