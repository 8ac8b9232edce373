// Judges inputs with ANTLR's own interpreter.
//
// Each argument is a folder with the inputs 0, 1, 2, ... and a grammar: either *Lexer.g4
// and *Parser.g4, or Combined.g4. Parsing starts at the first rule. For each input the
// judge prints a line: the number of tokens that the parser saw, or its first complaint.
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.antlr.v4.Tool;
import org.antlr.v4.runtime.*;
import org.antlr.v4.tool.Grammar;

public class Judge extends BaseErrorListener {
    private String complaint;

    @Override
    public void syntaxError(Recognizer<?, ?> stage, Object symbol, int line, int column, String message, RecognitionException e) {
        if (complaint == null) complaint = line + ":" + column + " " + message.replaceAll("[^ -~]", "?");
    }

    private static Grammar read(Path folder, String ending, Grammar lexer) throws Exception {
        Path file;
        try (Stream<Path> files = Files.list(folder)) {
            file = files.filter(f -> f.toString().endsWith(ending)).findAny().orElse(null);
        }
        if (file == null) return null;
        Tool tool = new Tool(new String[] {"-lib", folder.toString(), "-encoding", "UTF-8"});
        Grammar grammar = tool.createGrammar(tool.parseGrammar(file.toString()));
        grammar.fileName = file.toString();
        if (lexer != null) {
            // The interpreter has no file of tokens to read.
            grammar.ast.getOptions().remove("tokenVocab");
            grammar.importVocab(lexer);
        }
        tool.process(grammar, false);
        if (tool.getNumErrors() > 0) throw new Exception("ANTLR refuses " + file);
        return grammar;
    }

    private void judge(Path folder) throws Exception {
        Grammar words = read(folder, "Lexer.g4", null);
        Grammar rules = read(folder, words == null ? "Combined.g4" : "Parser.g4", words);
        Lexer lexer = (words == null ? rules : words).createLexerInterpreter(CharStreams.fromString(""));
        ParserInterpreter parser = rules.createParserInterpreter(new CommonTokenStream(lexer));
        for (Recognizer<?, ?> stage : new Recognizer<?, ?>[] {lexer, parser}) {
            stage.removeErrorListeners();
            stage.addErrorListener(this);
        }
        for (int i = 0; Files.exists(folder.resolve("" + i)); i++) {
            complaint = null;
            lexer.setInputStream(CharStreams.fromPath(folder.resolve("" + i)));
            CommonTokenStream tokens = new CommonTokenStream(lexer);
            parser.setTokenStream(tokens);
            parser.parse(0);
            if (complaint == null && tokens.LA(1) != Token.EOF) complaint = "text is left over";
            System.out.println(complaint != null ? complaint : "" + (tokens.getNumberOfOnChannelTokens() - 1));
        }
    }

    public static void main(String[] folders) throws Exception {
        for (String folder : folders) new Judge().judge(Path.of(folder));
    }
}
