/** A web service that keeps a warehouse's stock in a supervised actor. */
@NullMarked
package dev.understudy.springservice;

import org.jspecify.annotations.NullMarked;
