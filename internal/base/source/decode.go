package source

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

// MaxFileSize is the greatest length of a file, in bytes.
const MaxFileSize = 8 << 20

// ReadFile returns the bytes of a file, for [Decode].
func ReadFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, readError(path, err)
	}
	defer f.Close() //nolint:errcheck // the file is only read
	return Read(path, f)
}

// Read returns the bytes of r, for [Decode]. It stops one byte past
// [MaxFileSize], so that an endless stream is an error too.
func Read(name string, r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxFileSize+1))
	if err != nil {
		return nil, readError(name, err)
	}
	if err := checkSize(name, data); err != nil {
		return nil, err
	}
	return data, nil
}

// readError puts every failure to read in the form "read NAME: cause".
func readError(name string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return &fs.PathError{Op: "read", Path: name, Err: err}
}

func checkSize(name string, data []byte) error {
	if len(data) > MaxFileSize {
		return Pos{File: name}.Errorf("the input is over the limit of %d MiB; check that this is the right file", MaxFileSize>>20)
	}
	return nil
}

// Decode turns a file into clean UTF-8, whatever saved it.
//
// It reads UTF-8, UTF-16 and Windows-1252. Every line ending becomes "\n" and
// every kind of blank a plain space; invisible marks are dropped. Anything
// else that is not text is an error, so that nothing is misread in silence.
func Decode(name string, data []byte) (string, error) {
	text, err := DecodeVerbatim(name, data)
	if err != nil {
		return "", err
	}
	text = strings.Map(tidy, text)
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of DOS
	if i := strings.IndexFunc(text, isForbidden); i >= 0 {
		r, _ := utf8.DecodeRuneInString(text[i:])
		cure := "remove it, or check that this is a text file"
		if r == utf8.RuneError {
			cure = "a character was lost here when the file was converted: type it again"
		}
		return "", endOf(name, text[:i]).Errorf("the character %U is not text; %s", r, cure)
	}
	return text, nil
}

// DecodeVerbatim is [Decode] for a notation in whose literals every character counts.
// It changes only the encoding and the line endings, and drops a byte-order mark.
func DecodeVerbatim(name string, data []byte) (string, error) {
	if err := checkSize(name, data); err != nil {
		return "", err
	}
	text, fault := transcode(data)
	if fault != "" {
		return "", endOf(name, text).Errorf("%s; save the file as UTF-8", fault)
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimPrefix(text, "\ufeff")), nil
}

// transcode returns data as UTF-8, or the text before a fault and its cause.
func transcode(data []byte) (text, fault string) {
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return "", "the file is in UTF-32"
	case starts("\x1f\x8b"), starts("PK\x03\x04"), starts("%PDF"), starts(`{\rtf`):
		return "", "this is an archive or a formatted document, not plain text"
	// Without a mark, UTF-16 shows in the zero half of a first Latin character.
	case starts("\xff\xfe"), len(data) >= 2 && data[0] != 0 && data[1] == 0:
		return fromUTF16(data, binary.LittleEndian)
	case starts("\xfe\xff"), len(data) >= 2 && data[0] == 0 && data[1] != 0:
		return fromUTF16(data, binary.BigEndian)
	case utf8.Valid(data):
		return string(data), ""
	}
	return fromWindows1252(data)
}

// fromUTF16 differs from the decoder of x/text in that it reports damage,
// where that one writes U+FFFD and goes on.
func fromUTF16(data []byte, order binary.ByteOrder) (text, fault string) {
	var b strings.Builder
	for len(data) >= 2 {
		r, width := rune(order.Uint16(data)), 2
		if utf16.IsSurrogate(r) {
			if len(data) < 4 {
				break
			}
			if r, width = utf16.DecodeRune(r, rune(order.Uint16(data[2:]))), 4; r == utf8.RuneError {
				break
			}
		}
		b.WriteRune(r)
		data = data[width:]
	}
	if len(data) > 0 {
		fault = "the UTF-16 text is damaged here"
	}
	return b.String(), fault
}

// fromWindows1252 reads data that is not valid UTF-8. If some of it is UTF-8
// after all, then neither reading is safe.
func fromWindows1252(data []byte) (text, fault string) {
	const noBreakSpace = 0xa0 // after "×" or "é" it looks like UTF-8 by chance
	var b strings.Builder
	firstBad, mixed := -1, false
	for i := 0; i < len(data); {
		r, width := utf8.DecodeRune(data[i:])
		if r == utf8.RuneError && width == 1 && firstBad < 0 {
			firstBad = i
		}
		mixed = mixed || width > 1 && data[i+1] != noBreakSpace
		for _, c := range data[i : i+width] {
			r := charmap.Windows1252.DecodeByte(c)
			if r == utf8.RuneError {
				return b.String(), "the text is neither UTF-8, UTF-16 nor Windows-1252"
			}
			b.WriteRune(r)
		}
		i += width
	}
	if mixed {
		return string(data[:firstBad]), "the text mixes encodings, or is in one other than UTF-8, UTF-16 and Windows-1252"
	}
	return b.String(), ""
}

// tidy maps a character to the one that it looks like, or to -1 for none.
func tidy(r rune) rune {
	switch r {
	case '\f', '\u2028', '\u2029':
		return '\n'
	case '\ufeff', '\u00ad', '\u200b', '\u200e', '\u200f', '\u2060':
		return -1
	}
	if r >= utf8.RuneSelf && unicode.Is(unicode.Zs, r) {
		return ' '
	}
	return r
}

func isForbidden(r rune) bool {
	return unicode.IsControl(r) && r != '\n' && r != '\t' || utf8.RuneError <= r && r <= 0xffff
}

// endOf returns the position just after text.
func endOf(name, text string) Pos { return Locate(name, text)(len(text)) }

// Compose returns a name in Unicode's composed form, so that "é" is the same
// name whether an editor wrote it as one character or as two.
func Compose(name string) string { return norm.NFC.String(name) }
