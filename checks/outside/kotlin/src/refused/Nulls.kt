import dev.understudy.actor.ActorRef
import dev.understudy.actor.ActorSystem
import dev.understudy.actor.Context
import dev.understudy.supervisor.Policy
import dev.understudy.supervisor.Supervisor
import java.util.concurrent.CompletableFuture

// The compiler must refuse each marked line. It would accept them all if the types were platform types.
fun nulls(system: ActorSystem, actor: ActorRef<String>, context: Context<String>, text: String?) {
    actor.tell(text) // refused
    Supervisor.create(system, text, Policy.oneForOne()) // refused
    context.pipe(CompletableFuture<String>()) { _, failure -> "" + failure.message } // refused
}
