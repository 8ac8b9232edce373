// Pages with holes, as in "Dear {{ name | upper }}". The parser alone allows much that
// the lexer never gives: two texts in a row, or a word outside a hole.
parser grammar PageParser;

options { tokenVocab = PageLexer; }

page : part* EOF ;

part
    : TEXT
    | REMARK
    | '{{' value ('|' WORD)* '}}'
    | '{{' '!' ~'}}'* '}}'
    ;

value
    : WORD
    | NUMBER
    | QUOTE (CHARACTERS | '${' value '}}')* QUOTE
    ;
