package dev.understudy.benchmarks.workload;

import dev.understudy.benchmarks.stage.Script;
import dev.understudy.benchmarks.stage.Stage;
import java.util.Arrays;

/** Two application threads send to one actor, which checks each one's order. */
public final class FanIn<R> implements Workload {
  private static final int SENDERS = 2;
  private static final int CYCLE = 256;

  private record Item(int sender, int number) {}

  private final Stage<R> stage;
  private final int messages;
  private final Item[][] items = new Item[SENDERS][CYCLE];
  private final Outsiders senders = new Outsiders(SENDERS);
  private final Result result = new Result();
  private final R receiver;

  /** Shares the messages evenly between the senders. */
  public FanIn(Stage<R> stage, int messages) {
    this.stage = stage;
    this.messages = messages;
    for (int i = 0; i < SENDERS * CYCLE; i++) {
      items[i / CYCLE][i % CYCLE] = new Item(i / CYCLE, i % CYCLE);
    }
    receiver = stage.spawn(new Checker());
  }

  @Override
  public void run() throws Exception {
    result.expect("messages in order", senders.sum(this::send));
  }

  private long send(int sender) {
    Item[] own = items[sender];
    int share = messages / SENDERS;
    for (int i = 0; i < share; i++) {
      stage.tell(receiver, own[i % CYCLE]);
    }
    return share;
  }

  @Override
  public void close() {
    senders.close();
  }

  private final class Checker implements Script {
    private final int[] next = new int[SENDERS];
    private int received;
    private int inOrder;

    @Override
    public void receive(Object message, Object context) {
      Item item = (Item) message;
      if (item.number == next[item.sender]++ % CYCLE) {
        inOrder++;
      }
      if (++received == messages) {
        result.set(inOrder);
        Arrays.fill(next, 0);
        received = 0;
        inOrder = 0;
      }
    }
  }
}
