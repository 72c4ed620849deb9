import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.antlr.v4.runtime.*;
import org.antlr.v4.runtime.atn.*;
import org.antlr.v4.runtime.misc.ParseCancellationException;
import org.antlr.v4.runtime.tree.*;
import org.antlr.v4.tool.ANTLRMessage;
import org.antlr.v4.tool.ANTLRToolListener;
import org.antlr.v4.tool.Grammar;

/**
 * Runs two ANTLR grammars on the same scripts. The interpreter runs no code that a grammar embeds.
 *
 * <p>Arguments: the base's grammar, the head's, a file with one script a line, the start rule, and
 * the names of the changed rules. Scripts and messages are UTF-8 in hexadecimal. It prints either
 * {@code error SIDE MESSAGE}, or {@code script SCRIPT BASE_ACCEPTS HEAD_ACCEPTS RULE} for each given
 * or generated script, where RULE is the one in which the grammars disagree, or {@code -}.
 */
public final class CompareGrammars {
  private static final int GENERATED_SCRIPTS = 600;
  private static final int MAX_VARIATIONS = 12;
  private static final HexFormat HEX = HexFormat.of();

  private CompareGrammars() {}

  public static void main(String[] arguments) throws IOException {
    List<String> changed = Arrays.asList(arguments).subList(4, arguments.length);
    Language[] sides = new Language[2];
    for (int side = 1; side >= 0; side--) {
      try {
        sides[side] = new Language(Files.readString(Path.of(arguments[side])), arguments[3]);
      } catch (org.antlr.runtime.RecognitionException | RuntimeException error) {
        System.out.println("error " + side + " " + hex(String.valueOf(error.getMessage())));
        return;
      }
    }
    Set<String> scripts = new LinkedHashSet<>();
    for (String line : Files.readAllLines(Path.of(arguments[2]))) {
      scripts.add(new String(HEX.parseHex(line), UTF_8));
    }
    if (!scripts.isEmpty()) {
      Arrays.stream(sides).forEach(side -> scripts.addAll(side.generate(changed)));
    }
    for (String script : scripts) {
      Parse before = sides[0].parse(script);
      Parse after = sides[1].parse(script);
      String rule = "-";
      if (before.tree != null && after.tree != null) {
        rule = sides[1].regroupedRule(before.tree, after.tree);
      } else if (before.tree != null) {
        rule = sides[0].ruleAt(before.tree, after.errorOffset, changed);
      } else if (after.tree != null) {
        rule = sides[1].ruleAt(after.tree, before.errorOffset, changed);
      }
      System.out.printf("script %s %b %b %s%n", hex(script), before.tree != null, after.tree != null, rule);
    }
  }

  private static String hex(String text) {
    return HEX.formatHex(text.getBytes(UTF_8));
  }

  /** A tree, or the offset of the first error. */
  private record Parse(ParseTree tree, int errorOffset) {}

  /** One symbol of one transition, or a transition that consumes nothing. */
  private record Goal(ATNState state, Transition transition, int symbol) {}

  private static final class Language extends BaseErrorListener implements ANTLRToolListener {
    private final Grammar grammar;
    private final LexerInterpreter lexer;
    private final ParserInterpreter parser;
    private final int start;
    private int errorOffset;

    Language(String text, String startRule) throws org.antlr.runtime.RecognitionException {
      grammar = new Grammar(text, this);
      lexer = grammar.createLexerInterpreter(CharStreams.fromString(""));
      lexer.removeErrorListeners();
      lexer.addErrorListener(this);
      parser = grammar.createParserInterpreter(new CommonTokenStream(lexer));
      parser.removeErrorListeners();
      parser.setErrorHandler(new BailErrorStrategy());
      start = Math.max(0, Arrays.asList(parser.getRuleNames()).indexOf(startRule));
    }

    @Override
    public void info(String message) {}

    @Override
    public void warning(ANTLRMessage message) {}

    @Override
    public void error(ANTLRMessage message) {
      throw new IllegalArgumentException("line " + message.line + ": " + message.getMessageTemplate(false).render());
    }

    @Override
    public void syntaxError(Recognizer<?, ?> source, Object symbol, int line, int column, String message, RecognitionException error) {
      errorOffset = Math.min(errorOffset, lexer._tokenStartCharIndex);
    }

    Parse parse(String script) {
      errorOffset = Integer.MAX_VALUE;
      lexer.setInputStream(CharStreams.fromString(script));
      parser.setTokenStream(new CommonTokenStream(lexer));
      try {
        ParseTree tree = parser.parse(start);
        return new Parse(errorOffset == Integer.MAX_VALUE ? tree : null, errorOffset);
      } catch (ParseCancellationException cancelled) {
        Token token = ((RecognitionException) cancelled.getCause()).getOffendingToken();
        return new Parse(null, Math.min(errorOffset, token.getStartIndex()));
      }
    }

    /** The changed lexer rule that matches the text at an offset, or else the parser rule. */
    String ruleAt(ParseTree tree, int offset, List<String> changed) {
      for (ParseTree node : Trees.getDescendants(tree)) {
        if (node instanceof TerminalNode leaf && leaf.getSymbol().getStartIndex() <= offset
            && (offset <= leaf.getSymbol().getStopIndex() || leaf.getSymbol().getType() == Token.EOF)) {
          String token = parser.getVocabulary().getSymbolicName(leaf.getSymbol().getType());
          return changed.contains(token) ? token : parser.getRuleNames()[((RuleContext) leaf.getParent()).getRuleIndex()];
        }
      }
      return "skipped-text";
    }

    /** Extracting or inlining a rule nests with the old tree. A new precedence cuts across it. */
    String regroupedRule(ParseTree before, ParseTree after) {
      List<ParserRuleContext> olds = groups(before);
      for (ParserRuleContext group : groups(after)) {
        if (olds.stream().anyMatch(old -> cuts(old, group) || cuts(group, old))) {
          return parser.getRuleNames()[group.getRuleIndex()];
        }
      }
      return "-";
    }

    private static List<ParserRuleContext> groups(ParseTree tree) {
      return Trees.getDescendants(tree).stream().filter(it -> it.getChildCount() > 1).map(it -> (ParserRuleContext) it).toList();
    }

    private static boolean cuts(ParserRuleContext a, ParserRuleContext b) {
      return a.start.getStartIndex() < b.start.getStartIndex() && b.start.getStartIndex() <= a.stop.getStopIndex()
          && a.stop.getStopIndex() < b.stop.getStopIndex();
    }

    /** Scripts through every choice in the changed rules, since no trial may have their new syntax. */
    List<String> generate(List<String> changed) {
      Walker tokens = new Walker(parser.getATN(), IntStream.rangeClosed(1, parser.getATN().maxTokenType).toArray());
      Walker letters = new Walker(lexer.getATN(), IntStream.concat(IntStream.of(9, 10, 13, 233), IntStream.range(32, 127)).toArray());
      ATNState top = parser.getATN().ruleToStartState[start];
      List<String> scripts = new ArrayList<>();
      List<Goal> goals = tokens.goals(parser.getRuleNames(), changed);
      int variations = Math.max(1, Math.min(MAX_VARIATIONS, GENERATED_SCRIPTS / Math.max(1, goals.size())));
      for (Goal goal : goals) {
        for (int detours = 0; detours < variations; detours++) {
          scripts.add(spell(tokens.walk(top, goal, detours), letters, 0, ""));
        }
      }
      List<Goal> everywhere = tokens.goals(parser.getRuleNames(), Arrays.asList(parser.getRuleNames()));
      for (Goal goal : letters.goals(lexer.getRuleNames(), changed)) {
        String text = text(letters.walk(lexer.getATN().modeToStartState.get(0), goal, goal.symbol % 4));
        lexer.setInputStream(CharStreams.fromString(text));
        int type = lexer.nextToken().getType();
        Goal use = everywhere.stream().filter(it -> type > 0 && it.symbol == type).findFirst().orElse(null);
        String script = spell(tokens.walk(top, use, 0), letters, type, text);
        scripts.add(use == null ? text + "\n" + script : script);
      }
      return scripts;
    }

    private String spell(List<Integer> types, Walker letters, int chosenType, String chosenText) {
      List<String> words = new ArrayList<>();
      int[] typeOfRule = lexer.getATN().ruleToTokenType;
      for (int type : types) {
        IntStream.range(0, typeOfRule.length).filter(rule -> typeOfRule[rule] == type).findFirst().ifPresent(rule ->
            words.add(type == chosenType ? chosenText : text(letters.walk(lexer.getATN().ruleToStartState[rule], null, 0))));
      }
      return String.join(" ", words);
    }

    private static String text(List<Integer> letters) {
      return letters.stream().filter(it -> it > 0).map(Character::toString).reduce("", String::concat);
    }
  }

  /** Finds the shortest input that reaches a goal, with some random choices after it. */
  private static final class Walker {
    private static final int FAR = 1 << 20;
    private final Random random = new Random(1);
    private final ATN network;
    private final int[] alphabet;
    private final int[] toEnd;
    private int[] toGoal;
    private Goal goal;
    private int detours;

    Walker(ATN network, int[] alphabet) {
      this.network = network;
      this.alphabet = alphabet;
      toEnd = new int[network.states.size()];
      Arrays.fill(toEnd, FAR);
      Arrays.stream(network.ruleToStopState).forEach(stop -> toEnd[stop.stateNumber] = 0);
      relax(toEnd, this::toEndBy);
    }

    List<Goal> goals(String[] ruleNames, List<String> changed) {
      List<Goal> goals = new ArrayList<>();
      for (ATNState state : network.states) {
        if (state == null || state instanceof RuleStopState || state.ruleIndex < 0 || state.ruleIndex >= ruleNames.length
            || !changed.contains(ruleNames[state.ruleIndex])) {
          continue;
        }
        for (Transition step : state.getTransitions()) {
          Arrays.stream(symbols(step)).forEach(symbol -> goals.add(new Goal(state, step, symbol)));
          if (step.isEpsilon() && (state.getNumberOfTransitions() > 1 || step instanceof RuleTransition)) {
            goals.add(new Goal(state, step, 0));
          }
        }
      }
      return goals;
    }

    List<Integer> walk(ATNState from, Goal target, int randomChoices) {
      if (target != null && target != goal) {
        goal = target;
        toGoal = new int[toEnd.length];
        Arrays.fill(toGoal, FAR);
        toGoal[goal.state.stateNumber] = 0;
        relax(toGoal, this::toGoalBy);
      }
      List<Integer> input = new ArrayList<>();
      detours = 0;
      boolean seeks = target != null && toGoal[from.stateNumber] < FAR && toEndBy(target.transition) < FAR;
      if (seeks || toEnd[from.stateNumber] < FAR) {
        walkRule(from, seeks, randomChoices, input);
      }
      return input;
    }

    private void walkRule(ATNState from, boolean seeksAtFirst, int randomChoices, List<Integer> input) {
      boolean seeks = seeksAtFirst;
      for (ATNState state = from; !(state instanceof RuleStopState) && toEnd[state.stateNumber] < FAR; ) {
        boolean arrives = seeks && state == goal.state;
        Transition step = arrives ? goal.transition : choose(state, seeks);
        if (arrives) {
          seeks = false;
          detours = randomChoices;
        }
        if (step instanceof RuleTransition call) {
          boolean isInside = seeks && 1 + toGoal[call.target.stateNumber] == toGoalBy(call);
          walkRule(call.target, isInside, randomChoices, input);
          seeks &= !isInside;
          state = call.followState;
        } else {
          int[] symbols = symbols(step);
          if (symbols.length > 0) {
            input.add(arrives ? goal.symbol : symbols[random.nextInt(symbols.length)]);
          }
          state = step.target;
        }
      }
    }

    private Transition choose(ATNState state, boolean seeks) {
      List<Transition> steps = Arrays.stream(state.getTransitions()).filter(it -> toEndBy(it) < FAR).toList();
      if (!seeks && steps.size() > 1 && detours > 0) {
        detours--;
        return steps.get(random.nextInt(steps.size()));
      }
      return steps.stream().min(Comparator.comparingInt(seeks ? this::toGoalBy : this::toEndBy)).orElseThrow();
    }

    private int[] symbols(Transition step) {
      return step.isEpsilon() ? new int[0] : Arrays.stream(alphabet).filter(it -> step.matches(it, 0, Character.MAX_CODE_POINT)).toArray();
    }

    private int toEndBy(Transition step) {
      int rest = step instanceof RuleTransition call ? toEnd[call.followState.stateNumber] : 0;
      return 1 + toEnd[step.target.stateNumber] + rest;
    }

    private int toGoalBy(Transition step) {
      int past = step instanceof RuleTransition call ? toEnd[call.target.stateNumber] + toGoal[call.followState.stateNumber] : FAR;
      return 1 + Math.min(toGoal[step.target.stateNumber], past);
    }

    /** Lowers each state's distance until no transition gives a shorter one. */
    private void relax(int[] distances, ToIntFunction<Transition> distanceBy) {
      for (boolean isLower = true; isLower; ) {
        isLower = false;
        for (ATNState state : network.states) {
          for (int at = 0; state != null && !(state instanceof RuleStopState) && at < state.getNumberOfTransitions(); at++) {
            int distance = distanceBy.applyAsInt(state.transition(at));
            isLower |= distance < distances[state.stateNumber];
            distances[state.stateNumber] = Math.min(distances[state.stateNumber], distance);
          }
        }
      }
    }
  }
}
