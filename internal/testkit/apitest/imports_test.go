package apitest

import (
	"fmt"
	"go/build"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/internal/testkit"
)

const module = "example.com/bgen/"

// stages lists the folders of internal/, each with the stages that it may import.
// All of those come before it, so imports go one way.
var stages = []struct {
	name string
	uses []string
}{
	{"base", nil},
	{"grammar", []string{"base"}},
	{"notation", []string{"base", "grammar"}},
	{"object", []string{"base", "grammar", "notation"}},
	{"series", []string{"base", "grammar", "object"}},
	{"numeric", []string{"base", "grammar", "series"}},
	{"random", []string{"base"}},
	{"sample", []string{"base", "grammar", "object", "series", "numeric", "random"}},
	{"markov", []string{"base", "numeric", "random"}},
	{"testkit", []string{"base", "grammar", "notation", "object", "series", "numeric", "random", "sample", "markov"}},
}

// stageOf returns the stage of a package, given by its path in the module, or ""
// if it is public.
func stageOf(path string) string {
	rest, internal := strings.CutPrefix(path, "internal/")
	if !internal {
		return ""
	}
	stage, _, _ := strings.Cut(rest, "/")
	return stage
}

// checkImport applies the import rule to two paths in the module.
func checkImport(importer, imported string) error {
	from, to := stageOf(importer), stageOf(imported)
	allowed := from == to || to == "" || from == "" && to != "testkit"
	for _, stage := range stages {
		allowed = allowed || stage.name == from && slices.Contains(stage.uses, to)
	}
	if !allowed {
		return fmt.Errorf("%s must not import %s", importer, imported)
	}
	return nil
}

func TestInternalHasOneFolderForEachStage(t *testing.T) {
	var want, got []string
	for _, stage := range stages {
		for _, used := range stage.uses {
			if !slices.Contains(want, used) {
				t.Errorf("%s uses %s, which does not come before it", stage.name, used)
			}
		}
		want = append(want, stage.name)
	}
	for _, entry := range must(os.ReadDir(filepath.Join(testkit.Root(t), "internal"))) {
		got = append(got, entry.Name())
	}
	slices.Sort(want)
	if !slices.Equal(got, want) || len(got) > 10 {
		t.Errorf("internal/ holds %v, want the stages %v, and at most 10", got, want)
	}
}

func TestImportsGoOneWay(t *testing.T) {
	root, checked := testkit.Root(t), 0
	err := fs.WalkDir(os.DirFS(root), ".", func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		if dir != "." && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		// A folder without Go files has no imports.
		pkg, _ := build.ImportDir(filepath.Join(root, dir), 0)
		for _, path := range pkg.Imports {
			if imported, ours := strings.CutPrefix(path, module); ours {
				checked++
				if err := checkImport(dir, imported); err != nil {
					t.Error(err)
				}
			}
		}
		return nil
	})
	if err != nil || checked < 100 {
		t.Errorf("checked %d imports (error: %v)", checked, err)
	}
}

func TestTheImportRuleRefuses(t *testing.T) {
	for importer, imported := range map[string]string{
		"internal/grammar":      "internal/notation/syntax",
		"internal/random/law":   "internal/grammar",
		"internal/markov/model": "internal/sample/engine",
		"boltzmann":             "internal/testkit",
	} {
		if checkImport(importer, imported) == nil {
			t.Errorf("%s may import %s", importer, imported)
		}
	}
}
