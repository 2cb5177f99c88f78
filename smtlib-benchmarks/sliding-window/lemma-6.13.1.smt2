; Lemma 6.13.1 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(assert (not (forall ((i Int) (j Int) (n Int))
  (=> (> n 0) (= (mod (+ (mod i n) j) n) (mod (+ i j) n))))))
(check-sat)
