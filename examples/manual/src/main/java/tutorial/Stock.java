package tutorial;

import dev.understudy.actor.Actor;
import dev.understudy.actor.Context;
import dev.understudy.actor.Reply;

/** The stock of one product. */
public class Stock implements Actor<Stock.Command> {
  public sealed interface Command {}

  public record Add(int units) implements Command {}

  public record Take(int units, Reply<Boolean> reply) implements Command {}

  public record Count(Reply<Integer> reply) implements Command {}

  private int units;

  @Override
  public void receive(Command command, Context<Command> context) {
    if (command instanceof Add add) {
      if (add.units() < 1) {
        throw new IllegalArgumentException("cannot add " + add.units() + " units");
      }
      units += add.units();
    } else if (command instanceof Take take) {
      boolean enough = take.units() <= units;
      if (enough) {
        units -= take.units();
      }
      take.reply().complete(enough);
    } else if (command instanceof Count count) {
      count.reply().complete(units);
    }
  }
}
