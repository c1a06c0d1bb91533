package dev.understudy.nats;

import static dev.understudy.nats.Testbed.awaitEmpty;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Splitter;
import com.google.common.io.Resources;
import dev.understudy.nats.DeadMessage.Reason;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Reads an inbox as the first release left it on a broker. The file says how it was made. */
class ReleasedDataTest {
  @RegisterExtension final Testbed bed = new Testbed();

  record Invoice(
      String customer,
      BigDecimal amount,
      OffsetDateTime issued,
      ZonedDateTime due,
      List<Integer> lines) {}

  private Inbox<Invoice> inbox;

  /** That release wrote a zoned time with its offset only. */
  private static Invoice invoice(String customer) {
    return new Invoice(
        customer,
        new BigDecimal("12.50"),
        OffsetDateTime.parse("2025-03-01T09:30:00.123456789+05:30"),
        ZonedDateTime.parse("2025-07-01T12:00:00+02:00"),
        List.of(1, 2));
  }

  @BeforeEach
  void restore() throws IOException {
    for (String line :
        Resources.readLines(Resources.getResource(getClass(), "inbox-21b9456.txt"), UTF_8)) {
      if (!line.startsWith("#")) {
        List<String> parts = Splitter.on('|').splitToList(line);
        bed.publishRaw(
            parts.get(0),
            Base64.getDecoder().decode(parts.get(1)),
            Base64.getDecoder().decode(parts.get(2)));
      }
    }
    inbox = bed.inbox(InboxSpec.of("invoices", Codec.json(Invoice.class)).withCapacity(500));
  }

  private Map<String, Invoice> handleAll() {
    Map<String, Invoice> byId = new ConcurrentHashMap<>();
    inbox.serve(
        bed.system(),
        1,
        Codec.string(),
        invoice -> {
          byId.put(Delivery.current().id(), invoice);
          return invoice.customer();
        });
    awaitEmpty(inbox);
    return byId;
  }

  @Test
  void itsQueuedJobsRun() {
    assertEquals(
        Map.of(
            "UPZJ2pPDJlX2PKVjIBAHBw", invoice("M\u00fcller \ud83d\ude00"),
            "UPZJ2pPDJlX2PKVjIBAHE7", invoice("asked"),
            "UPZJ2pPDJlX2PKVjIBAHGI", invoice("mapped"),
            "UPZJ2pPDJlX2PKVjIBAH7a", invoice("replayed")),
        handleAll());
    assertEquals(
        2,
        bed.connection()
            .request("read", js -> js.getStreamInfo("understudy-replies-invoices"))
            .getStreamState()
            .getMsgCount());
  }

  @Test
  void itsDeadLettersAreListedAndReplayed() {
    List<DeadMessage<Invoice>> dead = inbox.deadLetters().list().toList();
    assertEquals(
        List.of(
            "UPZJ2pPDJlX2PKVjIBAGwh EXPIRED 0 its caller stopped waiting at 2026-12-24T18:08:14.919Z",
            "UPZJ2pPDJlX2PKVjIBAGys FAILED 1 java.io.IOException: 100% full: caf\u00e9",
            "UPZJ2pPDJlX2PKVjIBAH5P UNREADABLE 1 tools.jackson.core.exc.StreamReadException: Unrecognized token 'not': was expecting (JSON String, Number, Array, Object or token 'null', 'true' or 'false')",
            "UPZJ2pPDJlX2PKVjIBAH9l ABANDONED 1 delivery 1 was never acknowledged; its JVM died, froze or lost the broker"),
        dead.stream()
            .map(
                each ->
                    each.id()
                        + " "
                        + each.reason()
                        + " "
                        + each.deliveries()
                        + " "
                        + each.detail().lines().findFirst().orElseThrow())
            .toList());
    assertEquals(
        List.of(
            Optional.of(invoice("expired")),
            Optional.of(invoice("failed")),
            Optional.empty(),
            Optional.of(invoice("abandoned"))),
        dead.stream().map(DeadMessage::message).toList());
    assertEquals("not JSON", new String(dead.get(2).bytes(), UTF_8));

    assertTrue(dead.stream().allMatch(inbox.deadLetters()::replay));

    Map<String, Invoice> handled = handleAll();
    for (DeadMessage<Invoice> each : dead) {
      assertEquals(each.message(), Optional.ofNullable(handled.get(each.id())));
    }
    assertEquals(
        List.of(Reason.UNREADABLE), inbox.deadLetters().list().map(DeadMessage::reason).toList());
  }
}
