package boltzmann_test

import (
	"context"
	"fmt"
	"log"

	"example.com/bgen/boltzmann"
	"example.com/bgen/buffon"
)

func ExampleFor() {
	type Folder struct {
		Name    string `bgen:"len=..5,pattern=[a-z]+"`
		Mode    uint16 `bgen:"range=..0o777"`
		Folders []Folder
	}
	ctx := context.Background()
	folders, err := boltzmann.For[[]Folder](ctx, boltzmann.Options{Size: &boltzmann.Window{Min: 20, Max: 20}})
	if err != nil {
		log.Fatal(err)
	}
	top, err := folders.Sample(ctx, buffon.NewBits(1))
	if err != nil {
		log.Fatal(err)
	}
	for i := 0; i < len(top); i++ {
		top = append(top, top[i].Folders...)
	}
	fmt.Println(len(top), "folders") // each is a struct and an element
	fmt.Print(folders.Sampler().Spec())
	// Output:
	// 10 folders
	// classes:
	//   "[]Folder": Seq(Z * Folder)
	//   Folder: "Z * `[]Folder`"
}
