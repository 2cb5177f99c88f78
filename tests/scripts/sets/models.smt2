; Values are written in the syntax that the script uses for sets.
(declare-const primes (Set Int))
(declare-const flags (Set Bool))
(declare-const none (Set Real))
(declare-const family (Set (Set Bool)))
(assert (= (set.minus primes (set.singleton 2)) (set.insert 3 (set.singleton 5))))
(assert (= (set.card primes) 3))
(assert (= (set.card flags) 2))
(assert (< (set.card none) 1))
(assert (and (set.member flags family) (= (set.card family) 1)))
(check-sat)
;> sat
(get-model)
;> (
;>   (define-fun primes () (Set Int) (set.insert 5 (set.insert 3 (set.singleton 2))))
;>   (define-fun flags () (Set Bool) (set.insert true (set.singleton false)))
;>   (define-fun none () (Set Real) (as set.empty (Set Real)))
;>   (define-fun family () (Set (Set Bool)) (set.singleton (set.insert true (set.singleton false))))
;> )
