// Fragments that PageLexer.g4 imports.
lexer grammar Words;

fragment LETTER : [\p{Ll}_] ;
fragment DIGIT  : [0-9] ;
