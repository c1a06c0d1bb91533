package dev.understudy.runtime.time;

import dev.understudy.proof.Interleavings;
import dev.understudy.proof.Slow;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

@Slow
public class StripeLincheckTest {
  @Test
  void stripeIsLinearizable() {
    Interleavings.check(Operations.class, Model.class);
  }

  /** Three alarms, each of which is set at most once and has its number as its deadline. */
  public abstract static class ThreeAlarms {
    abstract boolean set(int number);

    @Operation(runOnce = true)
    public boolean setFirst() {
      return set(0);
    }

    @Operation(runOnce = true)
    public boolean setSecond() {
      return set(1);
    }

    @Operation(runOnce = true)
    public boolean setThird() {
      return set(2);
    }
  }

  public static final class Operations extends ThreeAlarms {
    private final Stripe stripe = new Stripe();
    private final List<Alarm> alarms = Stream.generate(() -> Alarm.of(() -> {})).limit(3).toList();

    @Override
    boolean set(int number) {
      return stripe.add(alarms.get(number), number);
    }

    @Operation
    public void unset(@Param(gen = IntGen.class, conf = "0:2") int number) {
      alarms.get(number).unset();
    }

    @Operation
    public @Nullable Integer poll(@Param(gen = IntGen.class, conf = "0:2") int until) {
      Alarm due = stripe.poll(until);
      return due == null ? null : alarms.indexOf(due);
    }

    @Operation(runOnce = true)
    public int close() {
      return stripe.close().size();
    }
  }

  public static final class Model extends ThreeAlarms {
    private final NavigableSet<Integer> numbers = new TreeSet<>();
    private boolean closed;

    @Override
    boolean set(int number) {
      return !closed && numbers.add(number);
    }

    public void unset(int number) {
      numbers.remove(number);
    }

    public @Nullable Integer poll(int until) {
      return numbers.headSet(until, true).pollFirst();
    }

    public int close() {
      closed = true;
      int left = numbers.size();
      numbers.clear();
      return left;
    }
  }
}
