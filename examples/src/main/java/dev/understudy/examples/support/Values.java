package dev.understudy.examples.support;

import com.google.common.primitives.Doubles;
import com.google.common.primitives.Ints;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Converters for the demos' options. Each quotes a bad value and says what it should be. */
public final class Values {
  private Values() {}

  /** A whole number within limits. */
  public abstract static class Whole implements ITypeConverter<Integer> {
    private final int min;
    private final int max;

    Whole(int min, int max) {
      this.min = min;
      this.max = max;
    }

    @Override
    public Integer convert(String text) {
      Integer value = Ints.tryParse(text);
      if (value == null || value < min || value > max) {
        throw new TypeConversionException(
            "must be a whole number from " + min + " to " + max + ", got '" + text + "'");
      }
      return value;
    }
  }

  /** Zero or more. */
  public static final class Count extends Whole {
    Count() {
      super(0, Integer.MAX_VALUE);
    }
  }

  /** One or more. */
  public static final class Positive extends Whole {
    Positive() {
      super(1, Integer.MAX_VALUE);
    }
  }

  /** A number of workers, each of which may need a thread. */
  public static final class Workers extends Whole {
    Workers() {
      super(1, 10_000);
    }
  }

  /** A TCP port, where 0 means any free one. */
  public static final class Port extends Whole {
    Port() {
      super(0, 65_535);
    }
  }

  /** A number from 0 to 1. */
  public static final class Share implements ITypeConverter<Double> {
    @Override
    public Double convert(String text) {
      Double value = Doubles.tryParse(text);
      if (value == null || !(value >= 0 && value <= 1)) {
        throw new TypeConversionException("must be from 0 to 1, such as 0.05, got '" + text + "'");
      }
      return value;
    }
  }

  /** A share of attempts that fail, which must leave some to succeed. */
  public static final class ShareBelowOne implements ITypeConverter<Double> {
    @Override
    public Double convert(String text) {
      Double value = new Share().convert(text);
      if (value == 1) {
        throw new TypeConversionException("must be below 1, or no attempt could succeed");
      }
      return value;
    }
  }
}
