; Characters are exactly the code points up to U+2FFFF.
(declare-const c Unicode)
(declare-const word (Seq Unicode))
(check-sat-assuming ((> (char.to_int c) 196607)))
;> unsat
(check-sat-assuming ((= (char.to_int c) 196607)))
;> sat
(get-value (c))
;> ((c (_ Char 196607)))
(check-sat-assuming ((char.is_digit c) (char.<= (_ Char 58) c)))
;> unsat
(assert (= word (str.++ "x" (seq.unit c))))
(assert (= (seq.nth word 1) (_ Char 121)))
(check-sat)
;> sat
(get-model)
;> (
;>   (define-fun c () Unicode (_ Char 121))
;>   (define-fun word () String "xy")
;> )
(get-value ((char.to_bv c) (_ char 122)))
;> (((char.to_bv c) #b000000000001111001) ((_ char 122) "z"))
(assert (= c (_ Char 196608)))
;> (error "line 23 column 17: in 'Char': the indices do not fit the argument")
(assert (char.<= c 5))
;> (error "line 25 column 10: in 'char.<=': argument 2 must be a character, not Int")
