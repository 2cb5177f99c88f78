; Tactics give goals, and leave the assertions as they are.
(declare-const x Int)
(declare-const y Int)
(declare-const p Bool)
(declare-const q Bool)
(push)
(assert (and (= x (+ y 0 1)) (or (< x 0) (> x 9) p)))
(assert (> y 3))
(apply skip)
;> (goals
;> (goal
;>   (= x (+ y 0 1))
;>   (or (< x 0) (> x 9) p)
;>   (> y 3)
;>   :precision precise :depth 0)
;> )
(apply simplify)
;> (goals
;> (goal
;>   (= (+ 1 y) x)
;>   (or p (<= x (- 1)) (> x 9))
;>   (> y 3)
;>   :precision precise :depth 1)
;> )
(apply solve-eqs)
;> (goals
;> (goal
;>   (or p (<= x (- 1)) (> x 9))
;>   (> x 4)
;>   :precision precise :depth 1)
;> )
(apply ctx-solver-simplify)
;> (goals
;> (goal
;>   (= (+ 1 y) x)
;>   (or p (> x 9))
;>   (> y 3)
;>   :precision precise :depth 1)
;> )
(declare-tactic cases (repeat (or-else split-clause skip)))
(apply (then cases ctx-solver-simplify))
;> (goals
;> (goal
;>   (= (+ 1 y) x)
;>   (> x 9)
;>   :precision precise :depth 2)
;> (goal
;>   (= (+ 1 y) x)
;>   p
;>   (> y 3)
;>   :precision precise :depth 2)
;> )
(apply (if (> num-consts 5) fail smt))
;> (goals
;> (goal
;>   :precision precise :depth 1)
;> )
(apply (then (fail-if (not is-propositional)) sat))
;> (error "line 58 column 2: tactic failed: fail tactic")
(check-sat)
;> sat
(pop)
(apply cases)
;> (error "line 63 column 8: the tactic 'cases' is not supported")
(push)
(assert (exists ((z Int)) (and (< x (* 2 z)) (< (* 2 z) y) (= y (+ x 2)))))
(apply qe)
;> (goals
;> (goal
;>   (= y (+ 2 x))
;>   (> (+ y (* 2 (div (+ (- 1) (* (- 1) x)) 2))) 0)
;>   :precision precise :depth 1)
;> )
(apply nnf)
;> (goals
;> (goal
;>   (= y (+ 2 x))
;>   (<= (+ 1 x) (* 2 k!0))
;>   (> y (* 2 k!0))
;>   :precision precise :depth 1)
;> )
(pop)
(push)
(assert (not (=> (or p q) (and p (< x y)))))
(apply tseitin-cnf)
;> (goals
;> (goal
;>   (or (not p) (> (+ 1 x) y))
;>   (or p q)
;>   :precision precise :depth 1)
;> )
(assert (< (* (+ x 1) (+ x 1)) 0))
(apply (using-params simplify :som true))
;> (goals
;> (goal
;>   (or (> (+ 1 x) y) (not p))
;>   (or p q)
;>   (<= (+ (* 2 x) (* x x)) (- 2))
;>   :precision precise :depth 1)
;> )
(apply (try-for smt 100000))
;> (goals
;> (goal
;>   false
;>   :precision precise :depth 1)
;> )
(pop)
(declare-const w (_ BitVec 2))
(declare-const v (_ BitVec 2))
(assert (bvult w v))
(apply (then simplify bit-blast))
;> (goals
;> (goal
;>   k!0
;>   (not k!1)
;>   (or (not k!2) (not k!3))
;>   (or k!4 (not k!3))
;>   (or k!2 (not k!4) k!3)
;>   (or (not k!5) k!6 k!1)
;>   (or (not k!5) k!3 k!1)
;>   (or k!6 k!3 k!1)
;>   (or k!5 (not k!6) (not k!1))
;>   (or k!5 (not k!3) (not k!1))
;>   (or (not k!6) (not k!3) (not k!1))
;>   :precision precise :depth 2)
;> )
; What `apply` refuses can still be named, and given to `check-sat-using`.
(declare-tactic exotic (then simplify fm))
(apply exotic)
;> (error "line 129 column 8: the tactic 'fm' is not supported")
(check-sat-using exotic)
;> sat
(assert (= (^ 2 x) 8))
(apply skip)
;> (error "line 134 column 2: tactic failed: a goal cannot hold special relations, variable exponents, sort parameters, symbolic widths or refused assertions")
