// Package apitest tests the rules that all the public packages share. It has no code.
package apitest
