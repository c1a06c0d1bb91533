package dev.understudy.nats;

import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The code that the manual's page on scaling out shows. */
class ScalingOutSnippetsTest {
  @RegisterExtension final Testbed bed = new Testbed();

  record Invoice(String customer, long cents) {}

  @Test
  void mapsAndAsks() throws Exception {
    String url = bed.server().url();
    try (Broker broker = Broker.connect(url);
        ActorSystem system = ActorSystem.create()) {
      Inbox<String> words = broker.inbox(InboxSpec.of("words", Codec.string()));
      Codec<Integer> numbers = Codec.json(Integer.class);

      // In each worker JVM:
      words.serve(system, 4, numbers, String::length);

      // In any JVM:
      List<Integer> lengths = words.map(List.of("one", "three"), numbers);
      int length = words.ask("eleven", numbers, ofSeconds(30)).get();

      assertEquals(List.of(3, 5), lengths);
      assertEquals(6, length);
    }
  }

  @Test
  void servesActorsAndReplays() throws Exception {
    Broker broker = bed.connect();
    ActorSystem system = bed.system();
    Map<String, Invoice> booked = new ConcurrentHashMap<>();
    InboxSpec<Invoice> spec =
        InboxSpec.of("invoices", Codec.json(Invoice.class))
            .withCapacity(10_000)
            .withAckWait(ofSeconds(10));
    Inbox<Invoice> invoices = broker.inbox(spec);
    invoices.tell(new Invoice("acme", 12_500));

    ActorSpec<Invoice> clerk =
        ActorSpec.of(() -> (invoice, context) -> booked.put(Delivery.current().id(), invoice));
    invoices.serve(system, clerk.withLane(Lane.blocking()), 8);

    Testbed.awaitEmpty(invoices);
    assertEquals(List.of(new Invoice("acme", 12_500)), List.copyOf(booked.values()));

    broker.inbox(InboxSpec.of("invoices", Codec.string())).tell("not JSON");
    Testbed.awaitEmpty(invoices);
    DeadLetters<Invoice> dead = invoices.deadLetters();
    dead.list().forEach(letter -> System.out.println(letter.id() + ": " + letter.detail()));
    dead.list().filter(letter -> letter.message().isPresent()).forEach(dead::replay);

    assertEquals(1, dead.size());
  }
}
