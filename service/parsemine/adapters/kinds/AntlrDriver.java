import java.io.*;
import java.lang.reflect.*;
import java.nio.charset.StandardCharsets;
import java.util.*;
import org.antlr.v4.runtime.*;
import org.antlr.v4.runtime.tree.*;

/**
 * Runs a generated parser for antlr.py. Its arguments are the lexer's class, the parser's class and the start rule.
 * It reads each input as a length and so many bytes, and answers with a line of JSON.
 */
public class AntlrDriver extends BaseErrorListener {
    private static final long STACK_BYTES = 1L << 28;

    private final List<String> tokens = new ArrayList<>(), types = new ArrayList<>();
    private final List<String> rules = new ArrayList<>(), errors = new ArrayList<>();
    private final List<Integer> offsets = new ArrayList<>(), unread = new ArrayList<>();
    private String firstMessage;
    private int firstOffset;

    public static void main(String[] arguments) throws Exception {
        PrintStream answers = new PrintStream(new FileOutputStream(FileDescriptor.out), false, "UTF-8");
        System.setOut(System.err);  // a grammar's actions may print
        Thread deep = new Thread(null, () -> serve(arguments, answers), "parser", STACK_BYTES);
        deep.start();
        deep.join();
    }

    private static void serve(String[] arguments, PrintStream answers) {
        try {
            Constructor<?> lexer = Class.forName(arguments[0]).getConstructor(CharStream.class);
            Constructor<?> parser = Class.forName(arguments[1]).getConstructor(TokenStream.class);
            Method start = parser.getDeclaringClass().getMethod(arguments[2]);
            DataInputStream requests = new DataInputStream(new BufferedInputStream(System.in));
            String answer = "{}";
            while (true) {
                answers.print(answer + "\n");
                answers.flush();
                byte[] text = new byte[requests.readInt()];
                requests.readFully(text);
                try {
                    answer = new AntlrDriver().parse(lexer, parser, start, new String(text, StandardCharsets.UTF_8));
                } catch (InvocationTargetException thrown) {
                    String status = thrown.getCause() instanceof OutOfMemoryError ? "timeout" : "error";
                    answer = "{\"status\": \"" + status + "\", \"message\": " + quoted(thrown.getCause().toString()) + "}";
                }
            }
        } catch (EOFException end) {
            return;
        } catch (NoSuchMethodException missing) {
            answers.print("{\"message\": " + quoted("`start` is " + arguments[2] + ", but the grammar has no such rule, or the rule takes arguments") + "}\n");
            answers.flush();
        } catch (ReflectiveOperationException | IOException error) {
            throw new RuntimeException(error);
        }
    }

    private String parse(Constructor<?> newLexer, Constructor<?> newParser, Method start, String text)
            throws ReflectiveOperationException {
        Lexer lexer = (Lexer) newLexer.newInstance(CharStreams.fromString(text));
        CommonTokenStream stream = new CommonTokenStream(lexer);
        Parser parser = (Parser) newParser.newInstance(stream);
        for (Recognizer<?, ?> recognizer : Arrays.<Recognizer<?, ?>>asList(lexer, parser)) {
            recognizer.removeErrorListeners();
            recognizer.addErrorListener(this);
        }
        ParseTree tree = (ParseTree) start.invoke(parser);
        add(tree, parser);
        Token left = stream.LT(1);
        if (left.getType() != Token.EOF && errors.isEmpty()) {
            syntaxError(parser, left, left.getLine(), left.getCharPositionInLine(), "the start rule ends before this", null);
        }
        for (; stream.LA(1) != Token.EOF; stream.consume()) {
            add(stream.LT(1), parser, true);
        }
        String verdict = "\"status\": \"parsed\"";
        if (!errors.isEmpty()) {
            long before = offsets.stream().filter(offset -> offset < firstOffset).count();
            verdict = "\"status\": \"failed\", \"message\": " + firstMessage + ", \"error_at\": " + before;
        }
        return "{" + verdict + ", \"tokens\": " + tokens + ", \"types\": " + types + ", \"offsets\": " + offsets
            + ", \"rules\": " + rules + ", \"errors\": " + errors + ", \"unread\": " + unread + "}";
    }

    private void add(ParseTree node, Parser parser) {
        if (node instanceof TerminalNode) {
            add(((TerminalNode) node).getSymbol(), parser, node instanceof ErrorNode);
            return;
        }
        int place = rules.size(), first = tokens.size();
        rules.add(null);
        for (int child = 0; child < node.getChildCount(); child++) {
            add(node.getChild(child), parser);
        }
        String name = quoted(parser.getRuleNames()[((RuleContext) node).getRuleIndex()]);
        if (first == tokens.size()) {
            rules.remove(place);
        } else {
            rules.set(place, "{\"name\": " + name + ", \"start\": " + first + ", \"end\": " + tokens.size() + "}");
        }
    }

    /** White space, the end, and the tokens that recovery or a lexer's code made up, are left out. */
    private void add(Token token, Parser parser, boolean isUnread) {
        String text = token.getText();
        int start = token.getStartIndex();
        boolean isInOrder = offsets.isEmpty() ? start >= 0 : start > offsets.get(offsets.size() - 1);
        if (token.getType() == Token.EOF || text == null || text.trim().isEmpty() || !isInOrder) {
            return;
        }
        if (isUnread) {
            unread.add(tokens.size());
        }
        String type = parser.getVocabulary().getSymbolicName(token.getType());
        tokens.add(quoted(text.trim()));
        types.add(quoted(type == null ? text.trim() : type));
        offsets.add(start);
    }

    @Override
    public void syntaxError(Recognizer<?, ?> by, Object token, int line, int column, String message, RecognitionException cause) {
        String said = quoted(message.length() > 300 ? message.substring(0, 300) + "..." : message);
        if (errors.isEmpty()) {
            firstMessage = said;
            firstOffset = token instanceof Token ? ((Token) token).getStartIndex() : ((Lexer) by)._tokenStartCharIndex;
        }
        errors.add("{\"line\": " + line + ", \"column\": " + (column + 1) + ", \"message\": " + said + "}");
    }

    private static String quoted(String text) {
        StringBuilder json = new StringBuilder("\"");
        for (char letter : text.toCharArray()) {
            json.append(letter < ' ' || letter == '"' || letter == '\\' ? String.format("\\u%04x", (int) letter) : letter);
        }
        return json.append('"').toString();
    }
}
