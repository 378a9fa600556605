import java.util.Locale;
import org.junit.jupiter.api.extension.ConditionEvaluationResult;
import org.junit.jupiter.api.extension.ExecutionCondition;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Skips the cases of a parameterized test whose names lack the word in {@code plait.only}. */
public final class OnlyNamed implements ExecutionCondition {
  private final String word = System.getProperty("plait.only", "");

  public OnlyNamed() {}

  @Override
  public ConditionEvaluationResult evaluateExecutionCondition(ExtensionContext context) {
    boolean isCase = context.getParent().flatMap(ExtensionContext::getTestMethod).isPresent();
    return isCase && !context.getDisplayName().toLowerCase(Locale.ROOT).contains(word)
        ? ConditionEvaluationResult.disabled("not on " + word)
        : ConditionEvaluationResult.enabled(null);
  }
}
