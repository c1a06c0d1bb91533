package dev.understudy.benchmarks.savina;

import dev.understudy.benchmarks.stage.Script;
import dev.understudy.benchmarks.stage.Stage;
import dev.understudy.benchmarks.workload.Result;
import dev.understudy.benchmarks.workload.Work;
import dev.understudy.benchmarks.workload.Workload;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.stream.IntStream;

/**
 * A manager passes items from 40 producers to 40 consumers through a buffer of 50. Making and using
 * an item take 25 steps of arithmetic each, so that the runtime's cost shows.
 */
public final class BoundedBuffer<R> implements Workload {
  private static final int PRODUCERS = 40;
  private static final int CONSUMERS = 40;
  private static final int CAPACITY = 50;
  private static final int COST = 25;

  private record Item(int producer, long value, boolean last) {}

  private record Consumed(int consumer, long value) {}

  private final Stage<R> stage;
  private final int itemsEach;
  private final long expected;
  private final Result result = new Result();
  private final R manager;
  private final List<R> producers;
  private final List<R> consumers;

  /** Shares the items evenly among the producers. */
  public BoundedBuffer(Stage<R> stage, int items) {
    this.stage = stage;
    this.itemsEach = items / PRODUCERS;
    this.expected =
        IntStream.range(0, items).mapToLong(i -> Work.churn(Work.churn(i, COST), COST)).sum();
    this.manager = stage.spawn(new Manager());
    this.producers = stage.spawnAll(IntStream.range(0, PRODUCERS).mapToObj(Maker::new).toList());
    this.consumers = stage.spawnAll(IntStream.range(0, CONSUMERS).mapToObj(this::user).toList());
  }

  @Override
  public void run() throws InterruptedException {
    producers.forEach(producer -> stage.tell(producer, Signal.START));
    result.expect("the sum of the items consumed", expected);
  }

  private Script user(int id) {
    return (message, context) ->
        stage.tell(manager, new Consumed(id, Work.churn(((Item) message).value, COST)));
  }

  private final class Maker implements Script {
    private final int id;
    private int made;

    Maker(int id) {
      this.id = id;
    }

    @Override
    public void receive(Object message, Object context) {
      long value = Work.churn((long) id * itemsEach + made, COST);
      made = (made + 1) % itemsEach;
      stage.tell(manager, new Item(id, value, made == 0));
    }
  }

  private final class Manager implements Script {
    private final Queue<Item> buffer = new ArrayDeque<>();
    private final Queue<Integer> heldProducers = new ArrayDeque<>();
    private final Queue<Integer> freeConsumers =
        new ArrayDeque<>(IntStream.range(0, CONSUMERS).boxed().toList());
    private int consumed;
    private long sum;

    @Override
    public void receive(Object message, Object context) {
      if (message instanceof Item item) {
        buffer.add(item);
        if (!item.last) {
          heldProducers.add(item.producer);
        }
      } else {
        count((Consumed) message);
      }
      if (!buffer.isEmpty() && !freeConsumers.isEmpty()) {
        stage.tell(consumers.get(freeConsumers.remove()), buffer.remove());
      }
      // Every producer may have an item on the way, for which there has to be room.
      while (buffer.size() < CAPACITY - PRODUCERS && !heldProducers.isEmpty()) {
        stage.tell(producers.get(heldProducers.remove()), Signal.GRANTED);
      }
    }

    private void count(Consumed report) {
      freeConsumers.add(report.consumer);
      sum += report.value;
      if (++consumed == PRODUCERS * itemsEach) {
        result.set(sum);
        consumed = 0;
        sum = 0;
      }
    }
  }
}
