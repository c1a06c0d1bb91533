import dev.understudy.actor.Actor
import dev.understudy.actor.ActorSpec
import dev.understudy.actor.ActorSystem
import dev.understudy.actor.Reply
import dev.understudy.supervisor.Policy
import dev.understudy.supervisor.Supervisor
import java.time.Duration

data class Find(val name: String, val reply: Reply<Int?>)

fun main() {
    ActorSystem.create().use { system ->
        val app = Supervisor.create(system, "app", Policy.oneForOne())

        val squarer = app.spawn(ActorSpec.handling<String>("squarer") { text ->
            println("squared ${text.toInt() * text.toInt()}")
        })
        listOf("1", "two", "3").forEach(squarer::tell)

        val prices = app.spawn(ActorSpec.of("prices") {
            val known = mapOf("tea" to 4)
            Actor<Find> { find, _ -> find.reply.complete(known[find.name]) }
        })
        val price: Int? = prices.ask<Int?>({ Find("coffee", it) }, Duration.ofSeconds(30)).join()
        println("coffee costs $price")
    }
}
