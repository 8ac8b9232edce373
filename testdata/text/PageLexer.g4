// The lexer of PageParser.g4: modes that nest, more, type, and an import.
lexer grammar PageLexer;

import Words;

tokens { CHARACTERS }

OPEN        : '{{' -> pushMode(HOLE) ;
REMARK_OPEN : '{#' -> more, pushMode(ASIDE) ;
TEXT        : ~'{'+ ;

mode ASIDE;

REMARK : '#}' -> popMode ;
ASIDE_CHARACTER : . -> more ;

mode HOLE;

CLOSE  : '}}' -> popMode ;
PIPE   : '|' ;
BANG   : '!' ;
QUOTE  : '"' -> pushMode(QUOTED) ;
WORD   : LETTER (LETTER | DIGIT)* ;
NUMBER : DIGIT+ ;
BLANK  : [ \t]+ -> skip ;

mode QUOTED;

UNQUOTE : '"' -> type(QUOTE), popMode ;
INSERT  : '${' -> pushMode(HOLE) ;
ESCAPE  : '\\' . -> type(CHARACTERS) ;
PLAIN   : ~["\\$]+ -> type(CHARACTERS) ;
