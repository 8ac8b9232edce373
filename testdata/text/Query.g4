// A small query language: keywords that ignore case, left recursion, labels, lazy and
// recursive lexer rules, and an operator that a comment starts like.
grammar Query;

options { caseInsensitive = true; }

script : (statement (';' | EOF))+ ;

statement
    : SELECT DISTINCT? columns (FROM NAME (',' NAME)*)? (WHERE condition = expr)?  # Select
    | SET NAME '=' expr                                                           # Assign
    ;

columns : '*' | expr (AS NAME)? (',' expr (AS NAME)?)* ;

expr
    : '-' expr
    | <assoc = right> expr '^' expr
    | expr ('*' | '/') expr
    | expr ('+' | '-') expr
    | expr ('<' | '<=' | '=' | '<>') expr
    | NAME '(' (expr (',' expr)*)? ')'
    | '(' (expr | statement) ')'
    | NAME
    | NUMBER
    | STRING
    ;

AS       : 'as' ;
DISTINCT : 'distinct' ;
FROM     : 'from' ;
SELECT   : 'select' ;
SET      : 'set' ;
WHERE    : 'where' ;

NAME   : [a-z_\p{Greek}] [a-z_0-9]* ;
NUMBER : DIGIT+ ('.' DIGIT*)? ('e' [+-]? DIGIT+)? ;
STRING : '\'' (~'\'' | '\'\'')* '\'' ;

LINE_COMMENT  : '--' ~[\r\n]* -> channel(HIDDEN) ;
BLOCK_COMMENT : '/*' (BLOCK_COMMENT | .)*? '*/' -> skip ;
BLANK         : [ \t\r\n]+ -> skip ;

fragment DIGIT : '0' .. '9' ;
