package dev.understudy.nats;

import static dev.understudy.nats.Testbed.assertMentions;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.fasterxml.jackson.annotation.JsonIgnore;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** A value comes back equal, or the sender is told which part would not. */
class JsonRoundTripTest {
  record Times(
      OffsetDateTime offset,
      ZonedDateTime zoned,
      OffsetTime time,
      LocalDateTime local,
      Duration length,
      Map<ZonedDateTime, String> byZoned,
      Map<OffsetDateTime, String> byOffset) {}

  record Numbers(BigDecimal exact, double real, float single, long whole) {}

  record Loose(Object any, Collection<String> some) {}

  record Secret(String name, @JsonIgnore String password) {}

  public static class Line {
    public String item = "";
    public byte[] scan = {};
    public transient int cached;
  }

  public static class Discounted extends Line {
    public int percent = 5;
  }

  public static class Basket {
    public List<Line> lines = List.of();
    public Set<Line> offers = Set.of();
    public Map<String, Line> byName = Map.of();
    public Queue<String> steps = new ArrayDeque<>(List.of("pack"));
    public Optional<Line> gift = Optional.empty();
    public AtomicLong views = new AtomicLong(7);
  }

  public static class Payment {
    private long cents;

    public long cents() {
      return cents;
    }
  }

  public static class Unbuildable {
    public Unbuildable(int first, int second) {}

    public Unbuildable(String only, long other) {}

    public int getSum() {
      return 1;
    }
  }

  private static <T> T roundTrip(Class<T> type, T value) throws Exception {
    return Codec.json(type).decode(Codec.json(type).encode(value));
  }

  private static <T> Exception assertRefused(Class<T> type, T value, String reason) {
    Exception refusal =
        assertThrows(IllegalArgumentException.class, () -> Codec.json(type).encode(value));
    assertMentions(refusal, reason);
    return refusal;
  }

  private static Line line(String item) {
    Line line = new Line();
    line.item = item;
    line.scan = new byte[] {1};
    line.cached = 9;
    return line;
  }

  @Test
  void datesKeepTheirOffsetsAndZones() throws Exception {
    // Half past two comes twice that night.
    ZonedDateTime first =
        LocalDateTime.of(2025, 10, 26, 2, 30, 0, 123_456_789).atZone(ZoneId.of("Europe/Berlin"));
    for (ZonedDateTime zoned :
        List.of(
            first,
            first.withLaterOffsetAtOverlap(),
            first.withZoneSameInstant(ZoneId.of("UTC")),
            first.withZoneSameInstant(ZoneOffset.UTC),
            first.withZoneSameInstant(ZoneId.of("-03:30")))) {
      OffsetDateTime offset = zoned.toOffsetDateTime();
      Times times =
          new Times(
              offset,
              zoned,
              offset.toOffsetTime(),
              zoned.toLocalDateTime(),
              Duration.ofNanos(-1),
              Map.of(zoned, "a"),
              Map.of(offset, "b"));
      assertEquals(times, roundTrip(Times.class, times));
    }
  }

  @Test
  void numbersKeepEveryDigit() throws Exception {
    for (double real : new double[] {0.1, -0.0, Double.NaN, Double.NEGATIVE_INFINITY}) {
      Numbers numbers = new Numbers(new BigDecimal("1.500"), real, (float) real, Long.MIN_VALUE);
      assertEquals(numbers, roundTrip(Numbers.class, numbers));
    }
  }

  @Test
  void classesWithoutEqualsAreComparedByTheirParts() throws Exception {
    Basket basket = new Basket();
    basket.lines = List.of(line("a"));
    basket.offers = Set.of(line("b"), line("c"));
    basket.byName = Map.of("d", line("d"));
    basket.gift = Optional.of(line("e"));

    Basket received = roundTrip(Basket.class, basket);

    assertEquals("d", received.byName.get("d").item);
    assertArrayEquals(new byte[] {1}, received.lines.get(0).scan);
  }

  @Test
  void aFieldThatWouldBeDroppedIsNamedAndNotQuoted() {
    Payment payment = new Payment();
    payment.cents = 12_500;
    assertFalse(assertRefused(Payment.class, payment, "Payment.cents").toString().contains("125"));
  }

  @Test
  void aSubclassThatWouldLoseItsTypeIsRefused() {
    assertRefused(Line.class, new Discounted(), "instead of " + Discounted.class.getName());
    Basket basket = new Basket();
    basket.lines = List.of(line("a"), new Discounted());
    assertRefused(Basket.class, basket, "Basket.lines[1] would come back as");
    basket.lines = List.of();
    basket.offers = Set.of(new Discounted());
    assertRefused(Basket.class, basket, "Basket.offers");
  }

  @Test
  void aLooselyTypedFieldIsRefusedOnlyIfItWouldChange() throws Exception {
    Loose plain = new Loose(Map.of("a", List.of(1, "b")), List.of("c"));
    assertEquals(plain, roundTrip(Loose.class, plain));
    assertRefused(Loose.class, new Loose(5L, null), "java.lang.Integer instead of java.lang.Long");
    assertRefused(Loose.class, new Loose(Instant.EPOCH, null), "Loose.any");
    assertRefused(Loose.class, new Loose(Map.of(1, "a"), null), "other keys");
    assertRefused(Loose.class, new Loose(null, Set.of("a")), "Loose.some");
  }

  @Test
  void whatCannotBeReadBackIsRefused() {
    assertRefused(Unbuildable.class, new Unbuildable(1, 2), "cannot be read back");
  }

  @Test
  void aFieldThatIsMarkedAsNotSentDoesNotCount() throws Exception {
    assertNull(roundTrip(Secret.class, new Secret("a", "b")).password());
  }
}
